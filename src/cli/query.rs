//! `fonds query`

use std::io;

use async_graphql::{Request, Variables};

use super::{
    Failure, Outcome,
    terminal::{note, print_json},
};
use crate::{
    catalog::Catalog,
    graphql::{Api, Limits},
};

#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  fonds query '{ projects { nodes { id name } } }'
  fonds query 'query ($id: ID!) { record(id: $id) { name } }' --variables '{"id": "0803"}'"#)]
pub struct Query {
    /// The text of a query or mutation, or - for standard input
    query: String,
    /// Its variables, as a JSON object
    #[arg(long, value_name = "JSON", value_parser = |text: &str| serde_json::from_str::<Variables>(text))]
    variables: Option<Variables>,
    /// The operation to run, where the text has several
    #[arg(long, value_name = "NAME")]
    operation: Option<String>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    pub datacite: super::datacite::Account,
}

impl Query {
    pub async fn run(self, catalog: &Catalog) -> Outcome {
        let text = if self.query == "-" { io::read_to_string(io::stdin())? } else { self.query };
        let mut request = Request::new(text).variables(self.variables.unwrap_or_default());
        request.operation_name = self.operation;
        let api = Api::new(catalog.clone(), self.limits);
        let response = api.run(request).await;
        let shown = print_json(&response);
        response.errors.iter().for_each(|error| note(format_args!("error: {}", error.message)));
        if response.is_ok() { Ok(shown?) } else { Err(Failure::Refused) }
    }
}
