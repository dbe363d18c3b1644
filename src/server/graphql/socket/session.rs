//! The state of one socket, which its adapter and its executor share.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use async_graphql::ServerError;
use fonds_entity::values::PreferredLanguages;
use tokio::sync::watch;

use super::close::Close;
use crate::{
    catalog::Account,
    formats::Site,
    server::{
        http::{connection::Buffers, extensions::ClientAddress},
        state::App,
    },
};

/// What the HTTP request for the socket said.
pub struct Client {
    pub address: ClientAddress,
    pub authorization: String,
    pub languages: PreferredLanguages,
    pub site: Site,
}

pub struct Session {
    pub app: App,
    pub client: Client,
    /// None within a program that accepts the connections itself.
    pub buffers: Option<Buffers>,
    /// Has a receiver for each query and mutation that is not yet answered.
    pub in_flight: watch::Sender<()>,
    /// Held by the operation whose response is being sent. This lock is fair, whereas the library
    /// always polls the operations in the same order, so that a busy one would starve the others.
    pub send_turn: tokio::sync::Mutex<()>,
    state: Mutex<State>,
}

#[derive(Default)]
pub struct State {
    /// By their ids, from `subscribe` until their last message.
    pub operations: HashMap<String, Operation>,
    /// The id and the memory account of the `subscribe` that the library has just been given. The
    /// library calls the executor before it reads on, but does not tell it the id.
    pub starting: Option<(String, Account)>,
    pub close: Option<Close>,
    /// Whether `connection_init` has arrived.
    pub has_init: bool,
    pub unanswered_pings: u8,
    /// Whether a large response waits to be serialized.
    pub is_sending_much: bool,
}

pub struct Operation {
    /// Dropped once the operation turns out to be a subscription.
    pub in_flight: Option<watch::Receiver<()>>,
    /// If there are any, the operation ends with `error` in place of `complete`.
    pub errors: Vec<ServerError>,
}

impl Session {
    pub fn new(app: App, client: Client, buffers: Option<Buffers>) -> Self {
        let (in_flight, send_turn, state) = Default::default();
        Self { app, client, buffers, in_flight, send_turn, state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The first reason counts.
    pub fn close_with(&self, reason: Close) {
        self.state().close.get_or_insert(reason);
    }

    pub fn update(&self, id: &str, change: impl FnOnce(&mut Operation)) {
        if let Some(operation) = self.state().operations.get_mut(id) {
            change(operation);
        }
    }
}
