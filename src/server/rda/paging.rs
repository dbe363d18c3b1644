//! Result sets. A cursor holds its query too, so a client need not send the filters again.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde_json::{Value, json};

use super::call::Call;
use crate::catalog::{self, Entity, Error, Listing, Page, Result, Window};

const AFTER: &str = "cursor.after";
const BEFORE: &str = "cursor.before";

/// The query parameters, taken from the cursor if there is one.
pub fn parameters(query: &str) -> Result<Vec<(String, String)>> {
    let parse = |query: &[u8]| form_urlencoded::parse(query).into_owned().collect::<Vec<_>>();
    let given = parse(query.as_bytes());
    let Some((_, cursor)) =
        given.iter().find(|(name, value)| name == "cursor" && !value.is_empty())
    else {
        return Ok(given);
    };
    let kept = BASE64_URL_SAFE_NO_PAD.decode(cursor).map(|query| parse(&query)).unwrap_or_default();
    match kept.iter().any(|(name, _)| name == AFTER || name == BEFORE) {
        true => Ok(kept),
        false => Err(Error::BadInput(
            "`cursor` is not a cursor: take `next_cursor` or `prev_cursor` from a result"
                .to_owned(),
        )),
    }
}

pub struct ResultSet {
    pub page: Page,
    cursors: Value,
}

impl ResultSet {
    pub fn with(self, contents: Vec<Value>) -> Value {
        let mut all = json!({ "contents": contents });
        for (name, cursor) in
            self.cursors.as_object().into_iter().flatten().filter(|(_, cursor)| !cursor.is_null())
        {
            all[name] = cursor.clone();
        }
        all
    }
}

impl Call<'_> {
    pub async fn page(&self, listing: Listing, parent: Option<&Entity>) -> Result<ResultSet> {
        let listing = match parent {
            Some(parent) => listing.of(parent)?,
            None => listing,
        };
        let size = self.app.settings.limits.page_size("limit", self.number("limit")?)?;
        let (after, before) = (self.all(AFTER).pop(), self.all(BEFORE).pop());
        let (first, last) = if before.is_some() { (None, size) } else { (size, None) };
        let window = Window::new(&listing, first, after.as_deref(), last, before.as_deref())?;
        let page = catalog::read_page(
            self.view(),
            &listing,
            &window,
            parent.map_or(0, |parent| parent.key),
        )
        .await?;

        let cursor = |name: &str, place: String| {
            let mut query = form_urlencoded::Serializer::new(String::new());
            query.extend_pairs(self.query.iter().filter(|(name, _)| !name.starts_with("cursor")));
            BASE64_URL_SAFE_NO_PAD.encode(query.append_pair(name, &place).finish())
        };
        let cursors = json!({
            "next_cursor": page.hits.last().filter(|_| page.has_next).map(|hit| cursor(AFTER, hit.cursor(&listing))),
            "prev_cursor": page.hits.first().filter(|_| page.has_previous).map(|hit| cursor(BEFORE, hit.cursor(&listing))),
        });
        Ok(ResultSet { page, cursors })
    }
}
