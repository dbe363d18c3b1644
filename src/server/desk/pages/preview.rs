//! A draft's landing page as the public will see it, with what it still lacks.

use axum::response::Response;
use maud::html;

use super::{entity, subject::Subject};
use crate::{
    catalog::{self, Result},
    server::{
        desk::base::Desk,
        web::{landing, layout::nothing, visit::Visit},
    },
};

pub async fn show(desk: &Desk) -> Result<Response> {
    let (subject, visit, viewer) = (
        Subject::of(desk).await?,
        Visit::new(desk.place.clone()).await?,
        desk.reader.viewer().await?,
    );
    let body =
        match catalog::preview_for_public(desk.reader.view(&viewer), visit.view(), &subject.id)
            .await?
        {
            Some(entity) => {
                let described = catalog::describe(
                    visit.view(),
                    std::slice::from_ref(&entity),
                    &desk.site,
                    desk.app.catalog.name(),
                )
                .await?;
                Box::pin(landing::body(&visit, &entity, described.first().ok_or_else(nothing)?))
                    .await?
            }
            None => html! {
                h1 dir="auto" { (subject.name()) }
                p.lead { (desk.say("desk-preview-hidden")) }
            },
        };
    let (lacks, contents) = (subject.lacks(desk).await?, entity::contents(desk, &subject).await?);
    Ok(desk.page(format!("{}: {}", desk.say("desk-preview"), subject.name()), html! {
        div.preview {
            p { strong { (desk.say("desk-preview")) ". " } (desk.say("desk-preview-about")) }
            (lacks.unwrap_or_default())
            p.buttons {
                @if subject.is("DRAFT") { a.button.primary href=(subject.publish_url(desk)) { (desk.say("desk-publish")) } }
                @if subject.can("canPropose") { a.button href=(subject.url(desk, "/desk/edit")) { (desk.say("desk-edit")) } }
                a href=(desk.entity_url(&subject.id)) { (desk.say("desk-tab-summary")) }
            }
        }
        (body)
        @if subject.is("DRAFT") && !contents.0.is_empty() {
            div.preview { p { (desk.say("desk-preview-contents")) } (contents) }
        }
    }))
}
