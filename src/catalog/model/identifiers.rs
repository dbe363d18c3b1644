//! Checks ids, and mints ids, ARKs and secrets.

use fonds_entity::text::prefix;

use crate::catalog::{Error, Result};

/// Well under what PostgreSQL takes in an index.
pub const MAX_ID_BYTES: usize = 1024;

/// The alphabet of ARKs: digits and consonants, so that no word forms by chance.
const BETANUMERIC: &[u8; 29] = b"0123456789bcdfghjkmnpqrstvwxz";

/// The NAAN that is reserved for examples and tests.
pub const TEST_NAAN: &str = "99999";

pub fn check_id(id: &str) -> Result<()> {
    let fault = match id {
        "" => "it is blank".to_owned(),
        "." | ".." => "no URL can lead to it".to_owned(),
        _ if id.len() > MAX_ID_BYTES => format!("it is longer than {MAX_ID_BYTES} bytes"),
        _ if id.contains(char::is_control) => "it holds a control character".to_owned(),
        _ => return Ok(()),
    };
    Err(Error::BadInput(format!("{:?} cannot be an id: {fault}", prefix(id, 80))))
}

/// Each character carries 4.8 bits.
pub fn random_name(length: usize) -> Result<String> {
    let mut name = String::with_capacity(length);
    let mut bytes = [0; 32];
    while name.len() < length {
        getrandom::fill(&mut bytes).map_err(Error::internal)?;
        let letters = bytes.iter().filter_map(|byte| BETANUMERIC.get(usize::from(byte % 32)));
        name.extend(letters.take(length - name.len()).map(|&letter| char::from(letter)));
    }
    Ok(name)
}

/// Long enough that a repeat is not to be expected among billions.
pub fn mint_id() -> Result<String> {
    random_name(15)
}

pub fn mint_ark(naan: &str) -> Result<String> {
    let name = format!("{naan}/{}", mint_id()?);
    Ok(format!("ark:/{name}{}", check_character(&name)))
}

/// The NOID check character, which catches one wrong character or two that are swapped.
fn check_character(name: &str) -> char {
    let value = |byte: u8| BETANUMERIC.iter().position(|&letter| letter == byte).unwrap_or(0);
    let sum: usize = name.bytes().zip(1..).map(|(byte, place)| value(byte) * place).sum();
    char::from(BETANUMERIC[sum % BETANUMERIC.len()])
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_check_character_is_that_of_noid() {
        assert_eq!(super::check_character("13030/xf93gt2"), 'q');
    }
}
