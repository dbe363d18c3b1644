//! One request to the desk: who makes it, and the form that it brings.

use std::{ops::Deref, sync::Arc};

use axum::{
    body::Body,
    extract::Request,
    http::Method,
    response::{IntoResponse, Redirect, Response},
};
use futures_util::future::BoxFuture;
use tracing::Instrument;

use super::once::Submissions;
use crate::{
    catalog::{Account, Caller, Error, Reader, Result, Role, Upload, with_same_deadline},
    formats::sha256,
    graphql::{Api, Limits},
    server::{
        http::{extensions::ClientAddress, rejection::Rejection},
        state::{App, form::is_multipart},
        web::{locale::Phrase, visit::Place},
    },
};

/// The largest real entities have a few thousand.
const MAX_FORM_FIELDS: usize = 50_000;

pub type Handler = for<'a> fn(&'a Desk) -> BoxFuture<'a, Result<Response>>;

/// Those to whom a page is of use. Others are spared its form, which the API would refuse.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    Anyone,
    SignedIn,
    Contributors,
    Editors,
}

pub struct Shared {
    app: App,
    /// With the default limits: the desk's own queries must run whatever those for clients are.
    pub(super) api: Api,
    submissions: Submissions,
}

impl Shared {
    pub fn new(app: App) -> Self {
        Self {
            api: Api::new(app.catalog.clone(), Limits::default()),
            app,
            submissions: Submissions::default(),
        }
    }
}

pub struct Desk {
    pub place: Place,
    pub reader: Reader,
    /// The fields of the form, if this is a POST. The names of those that are no input of the API begin with `_`.
    pub posted: Option<Vec<(String, String)>>,
    pub files: Vec<Upload>,
    pub(super) shared: Arc<Shared>,
    pub(super) account: Account,
}

impl Deref for Desk {
    type Target = Place;

    fn deref(&self) -> &Place {
        &self.place
    }
}

pub async fn serve(
    shared: Arc<Shared>,
    audience: Audience,
    handler: Handler,
    request: Request,
) -> Response {
    let ((head, body), app) = (request.into_parts(), shared.app.clone());
    let mut desk = Desk {
        place: Place::of(&head, &app),
        reader: Reader::new(&app.catalog, Caller::anonymous()),
        posted: None,
        files: Vec::new(),
        account: head.extensions.get().cloned().unwrap_or_else(|| app.open_account()),
        shared: shared.clone(),
    };
    let address = head.extensions.get().copied().unwrap_or(ClientAddress(None));
    if let Err(rejection) = desk.admit(address, (head.method == Method::POST).then_some(body)).await
    {
        return desk.refuse(rejection);
    }
    if audience != Audience::Anyone && desk.reader.caller.name().is_none() {
        return match desk.posted {
            Some(_) => desk.ask_to_sign_in_again(),
            None => desk.redirect(
                "/desk/sign-in",
                &[("next", head.uri.path_and_query().map_or("", |own| own.as_str()))],
            ),
        };
    }
    if audience == Audience::Contributors && !desk.has(Role::Contributor)
        || audience == Audience::Editors && !desk.has(Role::Editor)
    {
        return desk.refuse(Error::Forbidden(String::new()).into());
    }
    let is_repeatable = desk.files.is_empty() && !desk.field("_once").is_empty();
    let key = is_repeatable
        .then(|| sha256(format!("{:?}", (desk.reader.caller.name(), &desk.uri, &desk.posted))));
    let account = desk.account.clone();
    let work =
        async move { handler(&desk).await.unwrap_or_else(|error| desk.refuse(error.into())) };
    match key {
        Some(key) => {
            shared
                .submissions
                .once(
                    key,
                    with_same_deadline(async move { account.apply(work).await }).in_current_span(),
                )
                .await
        }
        None => work.await,
    }
}

impl Desk {
    async fn admit(&mut self, address: ClientAddress, body: Option<Body>) -> Result<(), Rejection> {
        let app = self.app.clone();
        let caller = app.session(&self.headers).await;
        self.reader.caller = caller.clone().ok().flatten().unwrap_or_else(Caller::anonymous);
        app.rates.charge(address.0, &self.reader.caller, 1)?;
        // The form is read even if the database does not answer, so that the error's page can keep it.
        match body {
            Some(body) if is_multipart(&self.headers) && self.reader.caller.name().is_some() => {
                let form = app.form(&self.reader.caller, &self.headers, body).await?;
                (self.posted, self.files) =
                    (Some(form.texts), form.files.into_iter().map(|(_, file)| file).collect());
            }
            Some(body) if !is_multipart(&self.headers) => {
                self.posted = Some(fields_of(&app.body(body).await?)?)
            }
            _ => {}
        }
        Ok(caller.map(drop)?)
    }

    /// The values of a posted field.
    pub fn fields(&self, name: &str) -> impl Iterator<Item = &str> {
        self.posted
            .iter()
            .flatten()
            .filter(move |(own, _)| own == name)
            .map(|(_, value)| value.as_str())
    }

    pub fn field(&self, name: &str) -> &str {
        self.fields(name).next().unwrap_or_default()
    }

    /// A parameter of the address. It is empty if there is none.
    pub fn given(&self, name: &str) -> &str {
        self.parameter(name).unwrap_or_default()
    }

    /// For choosing what to offer. The API decides what is allowed.
    pub fn has(&self, role: Role) -> bool {
        self.reader.caller.role() >= Some(role)
    }

    pub fn say(&self, id: &str) -> String {
        self.locale.say(id)
    }

    pub fn phrase(&self, id: &'static str) -> Phrase {
        self.locale.phrase(id)
    }

    /// A message about something with a name, as plain text.
    pub fn about(&self, id: &'static str, name: &str) -> String {
        self.phrase(id).with("name", maud::PreEscaped(name)).text()
    }

    pub fn redirect(&self, path: &str, parameters: &[(&str, &str)]) -> Response {
        Redirect::to(&self.url(path, parameters)).into_response()
    }
}

fn fields_of(body: &[u8]) -> Result<Vec<(String, String)>> {
    let fields = Vec::from_iter(
        form_urlencoded::parse(body)
            .take(MAX_FORM_FIELDS + 1)
            .map(|(name, value)| (name.into(), value.into())),
    );
    if fields.len() > MAX_FORM_FIELDS {
        return Err(Error::LimitExceeded(format!(
            "the form has more than {MAX_FORM_FIELDS} fields: use an import for this entity"
        )));
    }
    Ok(fields)
}
