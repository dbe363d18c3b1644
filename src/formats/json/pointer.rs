//! JSON pointers that are held as strings, on top of `jsonptr`.
//!
//! They are not `PointerBuf`s, since the same fields also hold what is no valid pointer: a place in
//! a spreadsheet such as "row 3", or any name that an editor gave a key of `extras`.

use jsonptr::{Pointer, Token};

/// Appends a key or index to a pointer.
pub fn child_pointer(pointer: &str, key: &str) -> String {
    [pointer, "/", Token::new(key).encoded()].concat()
}

/// The keys that a pointer steps through. There are none in what is no pointer.
pub fn pointer_keys(pointer: &str) -> impl Iterator<Item = String> {
    let tokens = Pointer::parse(pointer).into_iter().flat_map(Pointer::tokens);
    tokens.map(|token| token.decoded().into_owned())
}

/// The rest of a pointer that leads to `ancestor` or into it.
pub fn pointer_below<'a>(pointer: &'a str, ancestor: &str) -> Option<&'a str> {
    let (pointer, ancestor) = (Pointer::parse(pointer).ok()?, Pointer::parse(ancestor).ok()?);
    // `strip_prefix` alone would take `/ab` for a part of `/a`.
    pointer.strip_prefix(ancestor).filter(|_| pointer.starts_with(ancestor)).map(Pointer::as_str)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_key_comes_back_from_its_pointer() {
        for key in ["", "a/b", "~", "~1", "~01", "/~0", "ü"] {
            assert_eq!(Vec::from_iter(pointer_keys(&child_pointer("/a", key))), ["a", key]);
        }
    }

    #[test]
    fn a_pointer_is_below_another_by_whole_keys() {
        assert_eq!(pointer_below("/a/b", "/a"), Some("/b"));
        assert_eq!(pointer_below("/a", "/a"), Some(""));
        assert_eq!(pointer_below("/ab", "/a"), None);
    }
}
