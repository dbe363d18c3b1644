//! Finds the containers whose roll-ups depend on a project or an agent. `embargoed` always has the
//! projects whose contents are hidden from the reader in question.

use fonds_entity::values::Attribution;

use super::{paths::ProjectPaths, read::stored_paths};
use crate::catalog::{
    Result,
    model::{Counted, Facet, Key},
    store::{Db, Sql, sql},
};

/// Those in which something counts only while the contents of some projects are visible.
pub async fn containers_gated_by(
    db: Db<'_>,
    projects: &[Key],
    embargoed: &[Key],
) -> Result<Vec<Key>> {
    let without = Vec::from_iter(embargoed.iter().copied().filter(|key| !projects.contains(key)));
    let with = [&without, projects].concat();
    let depends = |paths: &str| {
        ProjectPaths::is_hidden(paths, &with) && !ProjectPaths::is_hidden(paths, &without)
    };
    let all = stored_paths(db, None).await?.into_iter();
    Ok(all.filter(|(_, paths)| depends(paths)).map(|(container, _)| container).collect())
}

/// Those whose visible contents credit one of some agents.
pub async fn containers_crediting(
    db: Db<'_>,
    agents: &[String],
    embargoed: &[Key],
) -> Result<Vec<Key>> {
    let credit =
        |id: &String| Attribution { agent: Some(id.as_str().into()), ..Attribution::default() };
    let places = sql!(
        "SELECT DISTINCT container_key, gate FROM rollup WHERE facet = {} AND value {} AND variant = ''",
        Facet::Attribution.code(),
        Sql::among_strings(agents.iter().filter_map(|id| credit(id).key()))
    );
    let all = db.tuples::<(Key, String)>(places).await?.into_iter();
    let open = all.filter(|(_, paths)| !ProjectPaths::is_hidden(paths, embargoed));
    Ok(open.map(|(container, _)| container).collect())
}
