//! The rules of `--map`: `HEADER=FIELD`, and `FIELD:=VALUE` for a constant.

use fonds_entity::text::clean;

use super::{ColumnField, date_style::STYLES, fields};
use crate::formats::{
    input::ReadError,
    standards::spreadsheet::columns::{self, DATASET, ID},
};

const USUAL_FIELDS: &str = "id, label, description, dating, places, identifiers, keywords, attributions, languages, rights, collection, parent, file.url, extras, ignore";

pub enum Rule {
    Column {
        header: String,
        field: String,
        detail: Option<String>,
    },
    /// Without a value, it takes a remembered constant away.
    Constant {
        field: String,
        value: Option<String>,
    },
}

impl Rule {
    pub fn read(text: &str) -> Result<Self, ReadError> {
        let refuse = |problem: String| ReadError::Malformed(format!("--map '{text}': {problem}"));
        if let Some((name, value)) = text.split_once(":=")
            && let Some(field) = fields::named(name.trim())
        {
            return match columns::known(&field).is_some_and(|own| own == field)
                && field != ID
                && field != DATASET
            {
                true => Ok(Self::Constant { field, value: clean(value) }),
                false => Err(refuse(format!(
                    "`{field}` cannot be a constant: take a standard column, such as `license` or `publisher`"
                ))),
            };
        }
        let (header, target) = text
            .rsplit_once('=')
            .and_then(|(header, target)| Some((clean(header)?, target.trim())))
            .ok_or_else(|| {
                refuse("write HEADER=FIELD, or FIELD:=VALUE for a constant".to_owned())
            })?;
        let (name, detail) =
            target.split_once(':').map_or((target, None), |(a, b)| (a.trim(), clean(b)));
        let name = if ["", "-"].contains(&name) { fields::IGNORE } else { name };
        // People say `title` and `date` as well as `label` and `dating`.
        let usual = || super::vocabulary::term(name).map(|term| (term.field, term.detail));
        let (field, implied) =
            fields::named(name).map(|field| (field, None)).or_else(usual).ok_or_else(|| {
                refuse(format!("there is no field `{name}`: the usual ones are {USUAL_FIELDS}"))
            })?;
        let own = ColumnField(&field);
        let takes = |detail: &str| own.takes_any_detail() || own.details().contains(&detail);
        if !detail.as_deref().is_none_or(takes) {
            return Err(refuse(format!(
                "after `:`, `attributions` takes a role, `identifiers` a type, and `dating` one of: {}",
                STYLES.join(", ")
            )));
        }
        Ok(Self::Column { header, field, detail: detail.or(implied) })
    }

    pub fn header(&self) -> Option<&str> {
        match self {
            Self::Column { header, .. } => Some(header),
            Self::Constant { .. } => None,
        }
    }
}

/// A rule as it is typed in a shell.
pub fn option(header: &str, field: &str) -> String {
    format!("--map '{}={field}'", header.replace('\'', r"'\''"))
}
