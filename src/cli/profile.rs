//! `fonds profile`

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use fonds_entity::Kind;

use super::{
    Outcome, format_parser,
    terminal::{note, print},
};
use crate::{
    catalog::{self, Caller, Catalog, Error},
    formats::{Format, Input},
    profiles::{Definition, Profile},
};

#[derive(clap::Subcommand)]
#[command(after_help = "Examples:
  fonds profile add house-rules rules.json --base dasch
  fonds profile assign mills house-rules
  fonds profile list")]
pub enum ProfileCommand {
    /// Add a JSON Schema as a profile, or replace the one of that name
    Add {
        /// Letters, digits, dots and hyphens
        name: String,
        /// The schema. What is under $defs.record checks records, and so on for each kind
        file: PathBuf,
        /// A kind that the schema checks as a whole; repeat for more
        #[arg(long = "kind", value_name = "KIND", value_parser = kind_parser())]
        kinds: Vec<Kind>,
        /// A built-in profile that must be met as well
        #[arg(long, value_name = "PROFILE", value_parser = PossibleValuesParser::new(Profile::built_in_names()))]
        base: Option<String>,
        /// The format in whose spelling it sees an entity [default: that of its base, or dasch]
        #[arg(long, value_parser = format_parser())]
        format: Option<&'static dyn Format>,
    },
    /// List the profiles: name and format
    List,
    /// Have a project, and all that it owns, checked by a profile
    Assign {
        /// The id of the project
        project: String,
        /// The name of the profile [default: none, so that each entity goes by its format's]
        profile: Option<String>,
    },
    /// Delete a profile that no project has
    Delete {
        /// The profile's name
        name: String,
    },
}

fn kind_parser() -> impl TypedValueParser<Value = Kind> {
    let named = |code: String| {
        Kind::ALL.into_iter().find(|kind| kind.code() == code).ok_or("there is no such kind")
    };
    PossibleValuesParser::new(Kind::ALL.map(Kind::code)).try_map(named)
}

impl ProfileCommand {
    pub async fn run(self, catalog: &Catalog) -> Outcome {
        let admin = Caller::command_line();
        match self {
            Self::Add { name, file, kinds, base, format } => {
                let input = Input::file(file, Input::DEFAULT_MAX_ENTITY_BYTES);
                let schema = input
                    .whole()
                    .map_err(|error| Error::BadInput(error.to_string()).at(&input.label))?;
                let format = format.map(|format| format.name().to_owned());
                catalog::save_profile(
                    catalog,
                    &admin,
                    &name,
                    Definition { schema, base, format, kinds },
                )
                .await?;
                note(format_args!("Saved `{name}`."));
            }
            Self::List => {
                for profile in catalog::list_profiles(catalog).await? {
                    print(format!("{}\t{}", profile.name, profile.format.name()))?;
                }
            }
            Self::Assign { project, profile } => {
                let project =
                    catalog::assign_profile(catalog, &admin, &project, profile.as_deref()).await?;
                note(format_args!(
                    "The {project} now goes by `{}`.",
                    profile.as_ref().unwrap_or(&project.profile)
                ));
            }
            Self::Delete { name } => {
                catalog::delete_profile(catalog, &admin, &name).await?;
                note(format_args!("Deleted `{name}`."));
            }
        }
        Ok(())
    }
}
