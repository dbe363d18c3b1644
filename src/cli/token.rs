//! `fonds token`

use clap::ValueEnum;
use fonds_entity::Kind;
use jiff::{Span, Timestamp, civil, tz::TimeZone};

use super::{
    Outcome,
    terminal::{note, print},
};
use crate::catalog::{self, Caller, Catalog, Reader, Role, Token};

#[derive(clap::Subcommand)]
#[command(after_help = "Examples:
  fonds token create --name ada --role editor --project mills
  fonds token list
  fonds token revoke ada")]
pub enum TokenCommand {
    /// Create a token and print it. It cannot be shown again
    Create {
        /// A name that no other token has had
        #[arg(long)]
        name: String,
        /// What it may do
        #[arg(long)]
        role: RoleArgument,
        /// Bind it to this project; repeat for more [default: all projects]
        #[arg(long = "project", value_name = "ID")]
        projects: Vec<String>,
        /// Bind it to this dataset and its records; repeat for more
        #[arg(long = "dataset", value_name = "ID")]
        datasets: Vec<String>,
        /// Give it this Livewire access role; repeat for more
        #[arg(long = "access-role", value_name = "ROLE")]
        access_roles: Vec<String>,
        /// When it stops working: a span such as 90d or 12h, a day (UTC), or a moment [default: never]
        #[arg(long, value_name = "WHEN", value_parser = parse_expiry)]
        expires: Option<Timestamp>,
    },
    /// List the tokens that are not revoked: name, role, projects, datasets, access roles and expiry
    List,
    /// Make a token stop working
    Revoke {
        /// The token's name
        name: String,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum RoleArgument {
    /// Also sees what an embargo hides and the links that are withheld
    Reader,
    /// Also proposes changes
    Contributor,
    /// Also sees drafts, and writes
    Editor,
    /// May do everything, in every project
    Admin,
}

impl From<RoleArgument> for Role {
    fn from(role: RoleArgument) -> Self {
        match role {
            RoleArgument::Reader => Self::Reader,
            RoleArgument::Contributor => Self::Contributor,
            RoleArgument::Editor => Self::Editor,
            RoleArgument::Admin => Self::Admin,
        }
    }
}

impl TokenCommand {
    pub async fn run(self, catalog: &Catalog) -> Outcome {
        let admin = Caller::command_line();
        match self {
            Self::Create { name, role, projects, datasets, access_roles, expires } => {
                let reader = Reader::new(catalog, admin.clone());
                for (kind, ids) in [(Kind::Project, &projects), (Kind::Dataset, &datasets)] {
                    let found = reader.view(&*reader.viewer().await?).by_ids(ids).await?;
                    for id in ids
                        .iter()
                        .filter(|id| found.get(*id).is_none_or(|entity| entity.kind() != kind))
                    {
                        note(format_args!(
                            "warning: there is no {kind} `{id}` yet; the token will apply to it once there is"
                        ));
                    }
                }
                let token = Token {
                    name,
                    role: role.into(),
                    projects,
                    datasets,
                    access_roles,
                    expires_at: expires,
                };
                print(catalog::create_token(catalog, &admin, token).await?)?;
            }
            Self::List => {
                for token in catalog::list_tokens(catalog, &admin).await? {
                    let mut columns = vec![token.name.clone(), token.role.name().to_owned()];
                    columns.extend((!token.is_bound()).then(|| "all projects".to_owned()));
                    for (label, values) in [
                        ("", token.projects),
                        ("datasets ", token.datasets),
                        ("access roles ", token.access_roles),
                    ] {
                        columns.extend(
                            (!values.is_empty()).then(|| format!("{label}{}", values.join(", "))),
                        );
                    }
                    columns.extend(token.expires_at.map(|moment| format!("until {moment:.0}")));
                    print(columns.join("\t"))?;
                }
            }
            Self::Revoke { name } => {
                catalog::revoke_token(catalog, &admin, &name).await?;
                note(format_args!("Revoked `{name}`."));
            }
        }
        Ok(())
    }
}

fn parse_expiry(text: &str) -> Result<Timestamp, &'static str> {
    let after_span =
        || Timestamp::now().to_zoned(TimeZone::UTC).checked_add(text.parse::<Span>().ok()?).ok();
    let on_day = || text.parse::<civil::DateTime>().ok()?.to_zoned(TimeZone::UTC).ok();
    let moment =
        text.parse().ok().or_else(|| after_span().or_else(on_day).map(|zoned| zoned.timestamp()));
    moment.ok_or("give a span such as 90d, a day such as 2030-01-31, or a moment such as 2030-01-31T12:00:00Z")
}
