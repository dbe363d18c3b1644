//! `/graphiql`: a page that loads GraphiQL at pinned versions, or else shows a console of its own.

use std::{fs, io, path::Path};

use axum::{Router, body::Bytes, http::header, routing::get};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde::Deserialize;
use serde_json::json;
use sha2::{Digest, Sha256};

const CDN: &str = "https://cdn.jsdelivr.net";
const ASSETS: &str = "graphiql/assets";

const OWN_FILES: [(&str, &str); 9] = [
    ("/graphiql", include_str!("page.html")),
    ("/graphiql/page.css", include_str!("page.css")),
    ("/graphiql/page.js", include_str!("page.js")),
    ("/graphiql/console.js", include_str!("console.js")),
    ("/graphiql/dom.js", include_str!("dom.js")),
    ("/graphiql/drafts.js", include_str!("drafts.js")),
    ("/graphiql/operations.js", include_str!("operations.js")),
    ("/graphiql/requests.js", include_str!("requests.js")),
    ("/graphiql/schema.js", include_str!("schema.js")),
];

#[derive(Deserialize)]
struct Asset {
    package: String,
    version: String,
    file: String,
    integrity: String,
}

/// Reads the assets from `folder` now, so that a wrong folder shows at the start.
pub fn router(folder: Option<&Path>) -> io::Result<Router> {
    let mut files: Vec<(String, Bytes)> =
        OWN_FILES.iter().map(|&(path, text)| (path.to_owned(), text.into())).collect();
    let mut assets = Vec::new();
    for Asset { package, version, file, integrity } in
        serde_json::from_str::<Vec<Asset>>(include_str!("assets.json"))?
    {
        let url = match folder {
            None => format!("{CDN}/npm/{package}@{version}/{file}"),
            Some(folder) => {
                let (path, url) =
                    (folder.join(&package).join(&file), format!("{ASSETS}/{package}/{file}"));
                let explain = |error| {
                    io::Error::other(format!(
                        "cannot read {}: {error}; install {package}@{version} there",
                        path.display()
                    ))
                };
                let content = fs::read(&path).map_err(explain)?;
                // Other content gets another URL, so a browser may keep each for good.
                let hash = BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(&content));
                files.push((format!("/{url}"), content.into()));
                format!("{url}?v={hash}")
            }
        };
        assets.push(json!({ "url": url, "integrity": integrity }));
    }
    let settings = json!({ "assets": assets, "examples": include_str!("examples.graphql") });
    files.push(("/graphiql/settings.json".to_owned(), settings.to_string().into()));

    // GraphiQL's dialogs set inline styles.
    let cdn = if folder.is_none() { CDN } else { "" };
    let policy = format!(
        "default-src 'none'; script-src 'self' {cdn}; style-src 'self' 'unsafe-inline' {cdn}; font-src data:; \
         img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    );
    let mut router = Router::new();
    for (path, content) in files {
        let is_asset = path.trim_start_matches('/').starts_with(ASSETS);
        let caching = if is_asset { "public, max-age=31536000, immutable" } else { "no-cache" };
        let headers = [
            (header::CACHE_CONTROL, caching.to_owned()),
            (header::CONTENT_TYPE, media_type(&path).to_owned()),
            (header::CONTENT_SECURITY_POLICY, policy.clone()),
        ];
        router = router.route(&path, get((headers, content)));
    }
    Ok(router)
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit_once('.').map(|(_, extension)| extension) {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("json") => "application/json",
        _ => "text/html; charset=utf-8",
    }
}
