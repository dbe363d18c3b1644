//! JSON pointers.

/// Appends a key or index to a JSON pointer.
pub fn child_pointer(pointer: &str, key: &str) -> String {
    if key.contains(['~', '/']) {
        [pointer, "/", &key.replace('~', "~0").replace('/', "~1")].concat()
    } else {
        [pointer, "/", key].concat()
    }
}

/// The key that one step of a JSON pointer stands for.
pub fn pointer_key(step: &str) -> String {
    step.replace("~1", "/").replace("~0", "~")
}
