//! The disciplines of natural science collections, by which a class without a level is recognised.

use crate::text::fold;

/// Each with the discipline that it is a branch of.
const DISCIPLINES: [(&str, Option<&str>); 25] = [
    ("anthropology", None),
    ("archaeology", None),
    ("botany", None),
    ("bryology", Some("botany")),
    ("lichenology", Some("mycology")),
    ("mycology", Some("botany")),
    ("phycology", Some("botany")),
    ("extraterrestrial", None),
    ("geology", None),
    ("mineralogy", Some("geology")),
    ("petrology", Some("geology")),
    ("microbiology", None),
    ("microorganisms", Some("microbiology")),
    ("other geo/biodiversity", None),
    ("palaeontology", None),
    ("zoology", None),
    ("zoology invertebrates", Some("zoology")),
    ("arachnology", Some("zoology invertebrates")),
    ("entomology", Some("zoology invertebrates")),
    ("malacology", Some("zoology invertebrates")),
    ("zoology vertebrates", Some("zoology")),
    ("herpetology", Some("zoology vertebrates")),
    ("ichthyology", Some("zoology vertebrates")),
    ("mammalogy", Some("zoology vertebrates")),
    ("ornithology", Some("zoology vertebrates")),
];

/// The same for all spellings of one discipline.
pub fn discipline_key(name: &str) -> String {
    fold(name).replace("paleo", "palaeo").replace("archeo", "archaeo")
}

/// The keys of the disciplines that this one is a branch of. None if it is no known discipline.
pub fn broader_disciplines(key: &str) -> Option<impl Iterator<Item = &'static str> + use<>> {
    let find = |key: &str| DISCIPLINES.iter().find(|(known, _)| *known == key);
    let (_, nearest) = find(key)?;
    Some(std::iter::successors(*nearest, move |key| find(key)?.1))
}
