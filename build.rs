//! Lets the tests on real files show as ignored where `FONDS_CORPUS` does not say where those are.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    println!("cargo::rerun-if-env-changed=FONDS_CORPUS");
    if std::env::var_os("FONDS_CORPUS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
}
