//! Metadata as people and harvesters are shown it: without the HTML that its source has in texts.

use std::{borrow::Cow, sync::Arc};

use super::plain_text;
use crate::{
    metadata::{Dataset, Fields, Metadata},
    values::{LangString, TextOrUrl, Translation},
};

impl Dataset {
    /// Its title without HTML, unless that is all there is.
    pub fn plain_title(&self) -> Option<Cow<'_, str>> {
        let title = self.title.as_deref()?;
        Some(Some(plain_text(title)).filter(|plain| !plain.is_empty()).unwrap_or(title.into()))
    }
}

impl Metadata {
    /// Makes its descriptions plain text. The result is for showing, and is never stored.
    pub fn remove_html(&mut self) {
        match &mut self.fields {
            Fields::UmbrellaProject(own) => translated(&mut Arc::make_mut(own).description),
            Fields::Project(own) => {
                let own = Arc::make_mut(own);
                [&mut own.description, &mut own.r#abstract].into_iter().for_each(translated);
                [&mut own.teaser_text, &mut own.provenance].into_iter().for_each(single);
            }
            Fields::Dataset(own) => {
                let own = Arc::make_mut(own);
                translated(&mut own.description);
                mixed(&mut own.additional);
                single(&mut own.offering.rights);
                for one in own.offering.distributions.iter_mut() {
                    [&mut one.title, &mut one.description].into_iter().for_each(single);
                }
            }
            Fields::Collection(own) => {
                let own = Arc::make_mut(own);
                mixed(&mut own.description);
                mixed(&mut own.additional);
                single(&mut own.provenance);
            }
            Fields::Record(own) => {
                let own = Arc::make_mut(own);
                translated(&mut own.description);
                single(&mut own.provenance);
            }
            Fields::Person(_) | Fields::Organization(_) => {}
        }
    }
}

fn plain(text: &str) -> Option<String> {
    Some(plain_text(text).into_owned()).filter(|plain| !plain.is_empty())
}

fn plain_translations(text: &LangString) -> Option<LangString> {
    let plain = |Translation { lang, value }: &Translation| {
        Some(Translation { lang: lang.clone(), value: plain(value)? })
    };
    LangString::new(text.all().iter().filter_map(plain))
}

fn single(text: &mut Option<String>) {
    *text = text.as_deref().and_then(plain);
}

fn translated(text: &mut Option<LangString>) {
    *text = text.as_ref().and_then(plain_translations);
}

fn mixed(values: &mut Vec<TextOrUrl>) {
    let plain = |value| match value {
        TextOrUrl::Text(text) => plain_translations(&text).map(TextOrUrl::Text),
        link => Some(link),
    };
    *values = values.drain(..).filter_map(plain).collect();
}
