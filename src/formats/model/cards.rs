//! Short copies of the agents that an entry refers to, for formats that write them inline.

use std::{collections::BTreeMap, sync::Arc};

use fonds_entity::{
    metadata::{Fields, Metadata},
    values::Reference,
};

/// The name and address of a person or organization, as on a vCard.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Card {
    pub is_person: bool,
    pub name: Option<String>,
    pub email: Option<String>,
    pub parent: Option<Reference>,
}

/// The agents that an entry refers to.
#[derive(Clone, Debug, Default)]
pub struct Cards {
    /// By id. None if they were not looked up, and then an id stands for a name.
    pub known: Option<Arc<BTreeMap<String, Card>>>,
    /// The contacts of a dataset's project, for a dataset without any.
    pub inherited_contacts: Vec<Reference>,
}

impl Card {
    pub fn of(agent: &Metadata) -> Self {
        let name = agent.name().map(Into::into);
        match &agent.fields {
            Fields::Person(person) => {
                Self { is_person: true, name, email: person.email.clone(), parent: None }
            }
            Fields::Organization(own) => Self {
                is_person: false,
                name,
                email: own.email.clone(),
                parent: own.parent.clone(),
            },
            _ => Self::default(),
        }
    }
}
