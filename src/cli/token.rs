//! `fonds token`

use fonds_entity::Kind;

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
    },
    /// List the tokens that work: name, role and projects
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
            Self::Create { name, role, projects } => {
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
                print(catalog.create_token(&admin, Token { name, role, projects }).await?)?;
            }
            Self::List => {
                for Token { name, role, projects } in catalog.tokens(&admin).await? {
                    let projects = if projects.is_empty() {
                        "all projects".to_owned()
                    } else {
                        projects.join(", ")
                    };
                    print(format_args!("{name}\t{}\t{projects}", role.name()))?;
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
