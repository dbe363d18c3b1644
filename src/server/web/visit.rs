//! One request for a page: who reads it, and how it links to the others.

use std::sync::Arc;

use axum::{
    extract::FromRequestParts,
    http::{HeaderMap, Uri, request::Parts},
    response::Response,
};
use fonds_entity::{
    Kind,
    values::{LangString, PreferredLanguages},
};
use maud::{Markup, html};

use super::locale::Locale;
use crate::{
    catalog::{self, Caller, Entity, Key, Listing, Reader, Result, View, Viewer},
    formats::{Named, Site},
    server::{
        http::{extensions::ClientAddress, headers, rejection::Rejection},
        state::App,
    },
};

/// The URL parameter of the switch between languages, and the cookie that keeps its value.
const LANGUAGE_PARAMETER: &str = "lang";
const LANGUAGE_COOKIE: &str = "fonds-lang";
const COOKIE_SECONDS: u32 = 365 * 24 * 3600;

/// What a page needs even when the database does not answer.
#[derive(Clone)]
pub struct Place {
    pub app: App,
    pub site: Site,
    pub headers: HeaderMap,
    pub uri: Uri,
    pub locale: Locale,
    pub query: Vec<(String, String)>,
    pub languages: PreferredLanguages,
}

pub struct Visit {
    place: Place,
    reader: Reader,
    viewer: Arc<Viewer>,
}

impl std::ops::Deref for Visit {
    type Target = Place;

    fn deref(&self) -> &Place {
        &self.place
    }
}

impl FromRequestParts<App> for Visit {
    type Rejection = Response;

    async fn from_request_parts(request: &mut Parts, app: &App) -> Result<Self, Response> {
        let place = Place::of(request, app);
        let address = request.extensions.get().copied().unwrap_or(ClientAddress(None));
        let visit = async {
            app.admit(address, "").await?;
            Ok::<_, Rejection>(Self::new(place.clone()).await?)
        };
        visit.await.map_err(|rejection| place.refuse(rejection))
    }
}

impl Visit {
    pub async fn new(place: Place) -> Result<Self> {
        let reader = Reader::new(&place.app.catalog, Caller::anonymous());
        Ok(Self { place, viewer: reader.viewer().await?, reader })
    }

    pub fn view(&self) -> View<'_> {
        self.reader.view(&self.viewer)
    }

    pub async fn count(&self, listing: &Listing, parent: Key) -> Result<i64> {
        Ok(catalog::count_lists(self.view(), listing, &[parent])
            .await?
            .remove(&parent)
            .unwrap_or(0))
    }
}

fn is_for_paging(parameter: &str) -> bool {
    ["after", "before", "start"].iter().any(|ending| parameter.ends_with(ending))
}

impl Place {
    pub fn of(request: &Parts, app: &App) -> Self {
        let query = request.uri.query().unwrap_or_default();
        let mut place = Self {
            app: app.clone(),
            site: app.site(&request.headers),
            languages: headers::languages(&request.headers),
            query: form_urlencoded::parse(query.as_bytes()).into_owned().collect(),
            headers: request.headers.clone(),
            uri: request.uri.clone(),
            locale: Locale::ENGLISH,
        };
        place.choose_language();
        place
    }

    /// The switch comes before `Accept-Language`, for the pages' own words and the metadata alike.
    fn choose_language(&mut self) {
        let kept = || Locale::named(headers::cookie(&self.headers, LANGUAGE_COOKIE)?);
        if let Some(chosen) = self.switched_to().or_else(kept) {
            self.languages.0.insert(0, chosen.tag.to_owned());
        }
        let first = self.languages.0.iter().find_map(|tag| Locale::named(tag));
        self.locale = first.unwrap_or(Locale::ENGLISH);
    }

    fn switched_to(&self) -> Option<Locale> {
        Locale::named(self.parameter(LANGUAGE_PARAMETER)?)
    }

    /// For `Set-Cookie`, if the reader has just used the switch.
    pub fn language_cookie(&self) -> Option<String> {
        let (tag, path) = (self.switched_to()?.tag, self.path("/"));
        Some(format!(
            "{LANGUAGE_COOKIE}={tag}; Path={path}; Max-Age={COOKIE_SECONDS}; SameSite=Lax; HttpOnly"
        ))
    }

    /// This very page in another language.
    pub fn in_language(&self, locale: Locale) -> String {
        self.with_parameters(
            |name, _| name != LANGUAGE_PARAMETER,
            &[(LANGUAGE_PARAMETER, locale.tag)],
        )
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters(name).next()
    }

    /// All values that are not empty.
    pub fn parameters(&self, name: &str) -> impl Iterator<Item = &str> {
        let all = self.query.iter();
        all.filter(move |(known, value)| known == name && !value.is_empty())
            .map(|(_, value)| value.as_str())
    }

    /// Whether the address asks for a later page of a list.
    pub fn is_past_start(&self) -> bool {
        self.query.iter().any(|(name, _)| is_for_paging(name))
    }

    /// A link without the host, since a proxy may not have passed that on.
    pub fn path(&self, path: &str) -> String {
        format!("{}{path}", self.site.host_and_path().1)
    }

    /// A path with those of the parameters that have a value.
    pub fn url(&self, path: &str, parameters: &[(&str, &str)]) -> String {
        let given = parameters.iter().filter(|(_, value)| !value.is_empty());
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish();
        self.path(&format!("{path}{}{query}", if query.is_empty() { "" } else { "?" }))
    }

    pub fn page_of(&self, id: &str) -> String {
        self.path(&format!("/e/{}", Site::escape(id)))
    }

    /// The search for all that has one value of a facet.
    pub fn search_by(&self, facet: &str, value: &str) -> String {
        self.url("/search", &[(facet, value)])
    }

    pub fn export_of(&self, format: &str, id: &str) -> String {
        self.path(&format!("/export/{format}/{}", Site::escape(id)))
    }

    /// This page from the start of its lists, without the parameters that `keep` refuses, and with more.
    pub fn varied(&self, keep: impl Fn(&str, &str) -> bool, more: &[(&str, &str)]) -> String {
        self.with_parameters(|name, value| !is_for_paging(name) && keep(name, value), more)
    }

    fn with_parameters(&self, keep: impl Fn(&str, &str) -> bool, more: &[(&str, &str)]) -> String {
        let kept = self.query.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let kept = kept.filter(|(name, value)| keep(name, value));
        format!(
            "?{}",
            form_urlencoded::Serializer::new(String::new())
                .extend_pairs(kept.chain(more.iter().copied()))
                .finish()
        )
    }

    /// In the reader's language if it has that, and with the language that it is in.
    pub fn pick<'t>(&self, text: &'t LangString) -> (&'t str, Option<String>) {
        let best = text.translation(self.languages.0.iter().map(String::as_str));
        best.map_or(("", None), |best| (&best.value, best.tag()))
    }

    pub fn text(&self, text: &LangString) -> Markup {
        let (text, lang) = self.pick(text);
        html! { span lang=[lang] dir="auto" { (text) } }
    }

    /// Only a record's name comes in several languages.
    pub fn title(&self, entity: &Entity) -> (String, Option<String>) {
        let label = entity.metadata.other_names().first().filter(|_| entity.kind() == Kind::Record);
        label
            .map(|label| self.pick(label))
            .map_or((entity.name().into_owned(), None), |(text, lang)| (text.to_owned(), lang))
    }

    pub fn link(&self, entity: &Entity) -> Markup {
        let (name, lang) = self.title(entity);
        html! { a href=(self.page_of(&entity.id)) lang=[lang] dir="auto" { (name) } (self.frozen_mark(entity)) }
    }

    /// A frozen collection often has the name of the one that it is a copy of.
    pub fn frozen_mark(&self, entity: &Entity) -> Markup {
        html! { @if entity.is_frozen() { " " span.badge { (self.locale.say("list-frozen")) } } }
    }

    pub fn link_named(&self, named: &Named) -> Markup {
        html! { @if let Some(id) = &named.id { a href=(self.page_of(id)) dir="auto" { (named.name) } } @else { (named.name) } }
    }
}
