//! The dataloader through which every relationship is read.
//!
//! One loader serves all loads of a request. Its lock is fair, so all resolvers of one level queue
//! their keys before any is served, and a level costs one batch however many rows it has. It keeps
//! no cache of its own, and an entity in the catalog's cache does not wait for a batch.
//!
//! All reads of a query pass through here, so it also notes what the response depends on.

use std::{
    collections::HashMap,
    iter::once,
    sync::{Arc, Mutex, PoisonError},
};

use async_graphql::Context;
use dataloader::{BatchFn, non_cached};

use super::{Dependencies, response_limit::ResponseLimit};
use crate::{
    catalog::{
        self, Caller, Entity, Error, FacetField, Hit, Holdings, Key, Listing, Page, Permissions,
        Reader, Result, Rights, RollupCounts, RollupQuery, Scope, SearchFacet, Suggestions,
        VersionPage, VersionWindow, Viewer, Window,
    },
    formats::{JsonShape, Site},
};

/// What to load. Keys with the same lookup are loaded by the same statements.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Lookup {
    ByKey,
    ById,
    Page(Arc<Listing>, Window),
    Count(Arc<Listing>),
    Rollup(RollupQuery),
    Resolve,
    ByShortcode,
    Facets(Arc<Listing>, Vec<FacetField>, usize),
    Versions(VersionWindow),
    VersionCount,
    Depth,
    Holdings,
    AllHoldings,
    Rights,
    Citation(Site),
    Suggest(Suggestions),
}

/// The entity that a lookup is for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Subject {
    Key(Key),
    Id(String),
    Container(Container),
    /// An entity with the number of its version, since one query can show several.
    Version(Container, i32),
}

/// An entity that compares by its key.
#[derive(Clone, Debug)]
struct Container(Arc<Entity>);

impl PartialEq for Container {
    fn eq(&self, other: &Self) -> bool {
        self.0.key == other.0.key
    }
}

impl Eq for Container {}

impl std::hash::Hash for Container {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.key.hash(state);
    }
}

type LoadKey = (Lookup, Subject);

#[derive(Clone)]
enum Loaded {
    Nothing,
    Entity(Arc<Entity>),
    Entities(Vec<Arc<Entity>>),
    Page(Arc<Page>),
    Count(i64),
    RollupCounts(Arc<RollupCounts>),
    Versions(Arc<VersionPage>),
    Facets(Vec<SearchFacet>),
    Holdings(Arc<Holdings>),
    Rights(Rights),
    Text(String),
}

impl Loaded {
    fn into_entity(self) -> Option<Arc<Entity>> {
        if let Self::Entity(entity) = self { Some(entity) } else { None }
    }

    /// How many entities it has read as a page.
    fn length(&self) -> usize {
        match self {
            Self::Page(page) => page.hits.len(),
            Self::Versions(page) => page.versions.len(),
            _ => 0,
        }
    }
}

type Batcher = non_cached::Loader<LoadKey, Result<Loaded>, Batches>;

/// The library's loader keeps every key that it has loaded, so it is replaced after this many.
const KEYS_PER_BATCHER: usize = 10_000;

pub struct Loader {
    reader: Arc<Reader>,
    pub response_limit: Arc<ResponseLimit>,
    dependencies: Arc<Dependencies>,
    /// Whether objects may be written straight to JSON.
    pub(super) writes_json: bool,
    /// With the number of keys that it has been given.
    batcher: Mutex<Option<(Batcher, usize)>>,
}

impl Loader {
    pub fn new(
        reader: Arc<Reader>,
        response_limit: Arc<ResponseLimit>,
        dependencies: Arc<Dependencies>,
        writes_json: bool,
    ) -> Self {
        Self { reader, response_limit, dependencies, writes_json, batcher: Mutex::default() }
    }

    /// For what does not go through the loader. The response is then not cached.
    pub fn reader(&self) -> &Reader {
        self.dependencies.take();
        &self.reader
    }

    pub fn caller(&self) -> &Caller {
        &self.reader.caller
    }

    pub async fn viewer(&self) -> Result<Arc<Viewer>> {
        self.reader.viewer().await
    }

    /// See [`Reader::with_viewer`].
    pub fn with_viewer<T>(&self, read: impl FnOnce(&Viewer) -> Option<T>) -> Option<T> {
        self.reader.with_viewer(read)
    }

    /// It adds no dependency, since only anonymous callers' responses are cached, and they have none.
    pub async fn permissions(&self, entity: &Entity) -> Result<Permissions> {
        Box::pin(catalog::permissions(&self.reader, entity)).await
    }

    fn batcher(&self, load_keys: usize) -> Batcher {
        let mut present = self.batcher.lock().unwrap_or_else(PoisonError::into_inner);
        present.take_if(|(_, loaded)| *loaded >= KEYS_PER_BATCHER);
        let (batcher, loaded) = present.get_or_insert_with(|| {
            let batcher = Batcher::new(Batches(self.reader.clone(), self.response_limit.clone()));
            (batcher.with_max_batch_size(usize::MAX).with_yield_count(1), 0)
        });
        *loaded += load_keys;
        batcher.clone()
    }

    /// For the next response of a subscription.
    pub fn renew(&self) {
        self.batcher.lock().unwrap_or_else(PoisonError::into_inner).take();
        self.response_limit.renew();
    }

    pub fn of<'a>(ctx: &Context<'a>) -> Result<&'a Self> {
        ctx.data_opt().ok_or_else(|| Error::internal("the request has no loader"))
    }

    /// For what any write may change.
    async fn load(&self, lookup: Lookup, subject: Subject) -> Result<Loaded> {
        self.load_within(Some(Scope::All), lookup, subject).await
    }

    /// Without a scope, the caller must note what the answer depends on.
    async fn load_within(
        &self,
        scope: Option<Scope>,
        lookup: Lookup,
        subject: Subject,
    ) -> Result<Loaded> {
        self.dependencies.add(scope);
        let _waiting = self.response_limit.hold_for_load()?;
        let batcher = self.batcher(1);
        // Unboxed, a whole batch's future would be part of every field's.
        let answer = Box::pin(batcher.try_load((lookup, subject))).await?;
        answer.inspect_err(|error| self.response_limit.record_error(error))
    }

    async fn entity(&self, lookup: Lookup, subject: Subject) -> Result<Option<Arc<Entity>>> {
        let is_by_own_row = matches!(lookup, Lookup::ByKey | Lookup::ById);
        let scope = (!is_by_own_row).then_some(Scope::All);
        match self.noted(self.load_within(scope, lookup, subject).await?.into_entity()) {
            Some(entity) => self.counted(entity),
            None => Ok(None),
        }
    }

    /// Notes the outcome of a look-up. Any write may add what is missing.
    fn noted(&self, found: Option<Arc<Entity>>) -> Option<Arc<Entity>> {
        self.dependencies.add([found.as_deref().map_or(Scope::All, Scope::of)]);
        found
    }

    fn counted(&self, entity: Arc<Entity>) -> Result<Option<Arc<Entity>>> {
        self.response_limit.take_rows(once(entity.shape())).map(|()| Some(entity))
    }

    /// It is not counted towards the limits yet.
    pub fn cached_by_key(&self, key: Key) -> Option<Arc<Entity>> {
        self.noted(Some(self.reader.cached(|cache| cache.by_key(key))?))
    }

    pub fn cached_by_id(&self, id: &str) -> Option<Arc<Entity>> {
        self.noted(Some(self.reader.cached(|cache| cache.by_id(id))?))
    }

    pub async fn by_key(&self, key: Option<Key>) -> Result<Option<Arc<Entity>>> {
        let Some(key) = key else { return Ok(None) };
        match self.cached_by_key(key) {
            Some(entity) => self.counted(entity),
            None => self.entity(Lookup::ByKey, Subject::Key(key)).await,
        }
    }

    pub async fn by_id(&self, id: &str) -> Result<Option<Arc<Entity>>> {
        match self.cached_by_id(id) {
            Some(entity) => self.counted(entity),
            None => self.entity(Lookup::ById, Subject::Id(id.to_owned())).await,
        }
    }

    /// Those that exist, in the order of the ids.
    pub async fn by_ids(&self, ids: &[&str]) -> Result<Vec<Arc<Entity>>> {
        let load_keys: Vec<LoadKey> =
            ids.iter().map(|&id| (Lookup::ById, Subject::Id(id.to_owned()))).collect();
        if load_keys.is_empty() {
            return Ok(Vec::new());
        }
        let _waiting = self.response_limit.hold_for_load()?;
        let batcher = self.batcher(load_keys.len());
        let mut answers = Box::pin(batcher.try_load_many(load_keys.clone())).await?;
        let mut entities = Vec::new();
        for load_key in &load_keys {
            let answer = answers.remove(load_key).transpose();
            let answer = answer.inspect_err(|error| self.response_limit.record_error(error))?;
            entities.extend(self.noted(answer.and_then(Loaded::into_entity)));
        }
        self.response_limit.take_rows(entities.iter().map(|entity| entity.shape()))?;
        Ok(entities)
    }

    pub async fn page(
        &self,
        listing: &Arc<Listing>,
        window: &Window,
        parent: Option<&Entity>,
    ) -> Result<Arc<Page>> {
        self.page_within(listing.scope(parent), listing, window, key_of(parent)).await
    }

    /// For a parent of which only the key is at hand.
    pub async fn page_within(
        &self,
        scope: Scope,
        listing: &Arc<Listing>,
        window: &Window,
        key: Key,
    ) -> Result<Arc<Page>> {
        let cached = self.with_viewer(|viewer| catalog::cached_page(viewer, listing, window, key));
        let page = match cached.filter(|page| page.hits.len() <= self.response_limit.room()) {
            Some(page) => Arc::new(page),
            None => {
                let lookup = Lookup::Page(listing.clone(), window.clone());
                let answer = self.load_within(None, lookup, Subject::Key(key)).await?;
                if let Loaded::Page(page) = answer { page } else { Arc::default() }
            }
        };
        let shown = page.entities().map(|entity| Scope::of(entity));
        self.dependencies.add(shown.chain([scope]));
        Ok(page)
    }

    pub async fn first(&self, listing: Listing, parent: &Entity) -> Result<Option<Arc<Entity>>> {
        let page = self.page(&Arc::new(listing), &Window::first(1), Some(parent)).await?;
        self.response_limit.take_rows(page.hits.iter().map(Hit::shape))?;
        Ok(page.hits.first().and_then(|hit| hit.entity.clone()))
    }

    async fn number(&self, scope: Scope, lookup: Lookup, key: Key) -> Result<i64> {
        let answer = self.load_within(Some(scope), lookup, Subject::Key(key)).await?;
        Ok(if let Loaded::Count(count) = answer { count } else { 0 })
    }

    pub async fn count(&self, listing: &Arc<Listing>, parent: Option<&Entity>) -> Result<i64> {
        self.number(listing.scope(parent), Lookup::Count(listing.clone()), key_of(parent)).await
    }

    pub async fn depth(&self, collection: Key) -> Result<i64> {
        self.number(Scope::All, Lookup::Depth, collection).await
    }

    pub async fn resolve(&self, identifier: String) -> Result<Option<Arc<Entity>>> {
        self.entity(Lookup::Resolve, Subject::Id(identifier)).await
    }

    pub async fn by_shortcode(&self, code: String) -> Result<Option<Arc<Entity>>> {
        self.entity(Lookup::ByShortcode, Subject::Id(code)).await
    }

    pub async fn facets(
        &self,
        listing: &Arc<Listing>,
        fields: Vec<FacetField>,
        first: usize,
    ) -> Result<Vec<SearchFacet>> {
        let answer =
            self.load(Lookup::Facets(listing.clone(), fields, first), Subject::Key(0)).await?;
        Ok(if let Loaded::Facets(facets) = answer { facets } else { Vec::new() })
    }

    pub async fn suggest(&self, wanted: Suggestions) -> Result<Vec<Arc<Entity>>> {
        let answer = self.load(Lookup::Suggest(wanted), Subject::Key(0)).await?;
        let entities = if let Loaded::Entities(entities) = answer { entities } else { Vec::new() };
        self.response_limit.take_rows(entities.iter().map(|entity| entity.shape()))?;
        Ok(entities)
    }

    pub async fn versions(&self, window: VersionWindow, entity: Key) -> Result<Arc<VersionPage>> {
        let answer = self.load(Lookup::Versions(window), Subject::Key(entity)).await?;
        Ok(if let Loaded::Versions(page) = answer { page } else { Arc::default() })
    }

    pub async fn rights_of_owner(&self, entity: &Entity) -> Result<Rights> {
        let Some(owner) = entity.owner_key else { return Ok(Rights::default()) };
        let answer =
            self.load_within(Some(Scope::of(entity)), Lookup::Rights, Subject::Key(owner)).await?;
        Ok(if let Loaded::Rights(rights) = answer { rights } else { Rights::default() })
    }

    pub async fn citation(&self, entity: &Arc<Entity>, site: &Site) -> Result<Option<String>> {
        let subject = Subject::Version(Container(entity.clone()), entity.version);
        let Loaded::Text(text) = self.load(Lookup::Citation(site.clone()), subject).await? else {
            return Ok(None);
        };
        // It has the names of other entities, which have not been counted.
        let shape = JsonShape { bytes: text.len(), ..JsonShape::default() };
        self.response_limit.take_stored(0, shape).map(|()| Some(text))
    }

    pub async fn version_count(&self, entity: Key) -> Result<i64> {
        self.number(Scope::All, Lookup::VersionCount, entity).await
    }

    /// Of one collection, or else of all facilities.
    pub async fn holdings(&self, collection: Option<&Arc<Entity>>) -> Result<Arc<Holdings>> {
        let answer = match collection {
            Some(one) => self.load(Lookup::Holdings, Subject::Container(Container(one.clone()))),
            None => self.load(Lookup::AllHoldings, Subject::Key(0)),
        };
        Ok(if let Loaded::Holdings(holdings) = answer.await? { holdings } else { Arc::default() })
    }

    pub async fn tally(
        &self,
        query: RollupQuery,
        container: &Arc<Entity>,
    ) -> Result<Arc<RollupCounts>> {
        let answer = self
            .load(Lookup::Rollup(query), Subject::Container(Container(container.clone())))
            .await?;
        let tally = if let Loaded::RollupCounts(tally) = answer { tally } else { Arc::default() };
        self.response_limit.take_stored(0, tally.shape()).map(|()| tally)
    }
}

fn key_of(parent: Option<&Entity>) -> Key {
    parent.map_or(0, |parent| parent.key)
}

struct Batches(Arc<Reader>, Arc<ResponseLimit>);

impl BatchFn<LoadKey, Result<Loaded>> for Batches {
    async fn load(&mut self, load_keys: &[LoadKey]) -> HashMap<LoadKey, Result<Loaded>> {
        let mut lookups: HashMap<&Lookup, Vec<&Subject>> = HashMap::new();
        for (lookup, subject) in load_keys {
            lookups.entry(lookup).or_default().push(subject);
        }
        let mut viewer = self.0.viewer().await;
        let mut answers = HashMap::with_capacity(load_keys.len());
        // Entities are counted only when they enter the response. This keeps a batch from reading
        // more than would still fit.
        let mut room = self.1.room();
        // Facets read the keys of all hits, which a search's page and total can then use.
        let mut lookups = Vec::from_iter(lookups);
        lookups.sort_by_key(|(lookup, _)| !matches!(lookup, Lookup::Facets(..)));
        for (lookup, subjects) in lookups {
            let mut found = match &viewer {
                Ok(viewer) => Box::pin(answer(&self.0, viewer, lookup, &subjects, room)).await,
                Err(error) => Err(error.clone()),
            };
            let length = found.iter().flatten().map(|(_, answer)| answer.length()).sum();
            if length > room {
                found = Err(self.1.too_many());
            }
            room = room.saturating_sub(length);
            // The operation ends with this error, so its other lookups are skipped.
            if let Err(error @ (Error::LimitExceeded(_) | Error::Busy(_))) = &found {
                viewer = Err(error.clone());
            }
            for subject in subjects {
                let answer =
                    found.as_mut().map(|found| found.remove(subject).unwrap_or(Loaded::Nothing));
                answers.insert(
                    (lookup.clone(), subject.clone()),
                    answer.map_err(|error| error.clone()),
                );
            }
        }
        answers
    }
}

async fn answer(
    reader: &Reader,
    viewer: &Viewer,
    lookup: &Lookup,
    subjects: &[&Subject],
    room: usize,
) -> Result<HashMap<Subject, Loaded>> {
    let view = reader.view(viewer);
    let (mut keys, mut ids, mut containers) = (Vec::new(), Vec::new(), Vec::new());
    for subject in subjects {
        match subject {
            Subject::Key(key) => keys.push(*key),
            Subject::Id(id) => ids.push(id),
            Subject::Container(Container(entity)) | Subject::Version(Container(entity), _) => {
                containers.push(entity.clone())
            }
        }
    }
    fn by_key<T>(found: HashMap<Key, T>, answer: impl Fn(T) -> Loaded) -> HashMap<Subject, Loaded> {
        found.into_iter().map(|(key, value)| (Subject::Key(key), answer(value))).collect()
    }
    fn by_id(found: HashMap<String, Arc<Entity>>) -> HashMap<Subject, Loaded> {
        found.into_iter().map(|(id, entity)| (Subject::Id(id), Loaded::Entity(entity))).collect()
    }
    Ok(match lookup {
        Lookup::ByKey => by_key(view.by_keys(keys).await?, Loaded::Entity),
        Lookup::ById => by_id(reader.by_ids(viewer, &ids).await?),
        Lookup::Resolve => by_id(catalog::resolve_identifiers(view, &ids).await?),
        Lookup::ByShortcode => by_id(catalog::find_by_shortcodes(view, &ids).await?),
        Lookup::Facets(listing, fields, first) => HashMap::from([(
            Subject::Key(0),
            Loaded::Facets(catalog::count_facets(view, listing, fields, *first).await?),
        )]),
        Lookup::Suggest(wanted) => HashMap::from([(
            Subject::Key(0),
            Loaded::Entities(catalog::suggest(view, wanted).await?),
        )]),
        Lookup::Versions(window) => {
            by_key(catalog::read_versions(view, *window, &keys, room).await?, |page| {
                Loaded::Versions(Arc::new(page))
            })
        }
        Lookup::Rights => by_key(view.rights_of_owners(keys).await?, Loaded::Rights),
        Lookup::Citation(site) => {
            let citations = catalog::cite(view, &containers, site, reader.catalog.name()).await?;
            let texts = citations.into_iter().map(|citation| Loaded::Text(citation.text));
            subjects.iter().copied().cloned().zip(texts).collect()
        }
        Lookup::Depth => by_key(catalog::nesting_depths(view, &keys).await?, Loaded::Count),
        Lookup::VersionCount => by_key(catalog::count_versions(view, &keys).await?, Loaded::Count),
        Lookup::Page(listing, window) => {
            by_key(catalog::read_pages(view, listing, window, &keys, room).await?, |page| {
                Loaded::Page(Arc::new(page))
            })
        }
        Lookup::Count(listing) => {
            by_key(catalog::count_lists(view, listing, &keys).await?, Loaded::Count)
        }
        Lookup::AllHoldings => HashMap::from([(
            Subject::Key(0),
            Loaded::Holdings(catalog::total_holdings(view).await?.into()),
        )]),
        Lookup::Holdings => by_container(
            catalog::holdings_of(view, &containers).await?,
            containers,
            Loaded::Holdings,
        ),
        Lookup::Rollup(query) => by_container(
            catalog::read_rollups(view, *query, &containers).await?,
            containers,
            Loaded::RollupCounts,
        ),
    })
}

fn by_container<T: Default>(
    mut found: HashMap<Key, T>,
    containers: Vec<Arc<Entity>>,
    answer: fn(Arc<T>) -> Loaded,
) -> HashMap<Subject, Loaded> {
    let pair = |entity: Arc<Entity>| {
        let value = found.remove(&entity.key).unwrap_or_default();
        (Subject::Container(Container(entity)), answer(Arc::new(value)))
    };
    containers.into_iter().map(pair).collect()
}
