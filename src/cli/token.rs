//! `fonds token`

use fonds_entity::Kind;
use jiff::{Span, Timestamp, civil, tz::TimeZone};

use super::{
    Outcome,
    terminal::{note, print},
};
use crate::catalog::{Caller, Catalog, Role, Token};

#[derive(clap::Subcommand)]
pub enum TokenCommand {
    /// Create a token and print it. It cannot be shown again
    Create {
        /// A name that no other token has had
        #[arg(long)]
        name: String,
        /// What it may do
        #[arg(long)]
        role: Role,
        /// Bind it to this project; repeat for more [default: all projects]
        #[arg(long = "project", value_name = "ID")]
        projects: Vec<String>,
        /// When it stops working: a span such as 90d or 12h, a day (UTC), or a moment [default: never]
        #[arg(long, value_name = "WHEN", value_parser = parse_expiry)]
        expires: Option<Timestamp>,
    },
    /// List the tokens that are not revoked: name, role, projects and expiry
    List,
    /// Make a token stop working
    Revoke {
        /// The token's name
        name: String,
    },
}

impl TokenCommand {
    pub async fn run(self, catalog: &Catalog) -> Outcome {
        let admin = Caller::command_line();
        match self {
            Self::Create { name, role, projects, expires } => {
                let reader = catalog.reader(admin.clone());
                let found = reader.view(&*reader.viewer().await?).by_ids(&projects).await?;
                for id in projects
                    .iter()
                    .filter(|id| found.get(*id).is_none_or(|entity| entity.kind() != Kind::Project))
                {
                    note(format_args!(
                        "warning: there is no project `{id}` yet; the token will apply to it once there is"
                    ));
                }
                print(
                    catalog
                        .create_token(&admin, Token { name, role, projects, expires_at: expires })
                        .await?,
                )?;
            }
            Self::List => {
                for Token { name, role, projects, expires_at } in catalog.tokens(&admin).await? {
                    let projects = if projects.is_empty() {
                        "all projects".to_owned()
                    } else {
                        projects.join(", ")
                    };
                    let expiry =
                        expires_at.map(|moment| format!("\tuntil {moment:.0}")).unwrap_or_default();
                    print(format_args!("{name}\t{}\t{projects}{expiry}", role.name()))?;
                }
            }
            Self::Revoke { name } => {
                catalog.revoke_token(&admin, &name).await?;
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
