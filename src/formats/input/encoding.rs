//! Finds the encoding of a file, and refuses one in which any character would be lost or misread.

use std::io::{self, BufRead, Read};

use encoding_rs::{DecoderResult, Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Input, ReadError};

const PIECE_BYTES: u64 = 64 * 1024;
const REMEDY: &str = "save the file as UTF-8, or name its encoding with --encoding";

/// Binary file types, by their first bytes.
const SIGNATURES: [(&[u8], &str); 7] = [
    (
        b"PK\x03\x04",
        "a workbook or a ZIP archive: import it as it is, neither packed again nor with the --format of JSON",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "an Office document: if it is a workbook, import it neither packed nor with the --format of JSON",
    ),
    (b"\xff\xfe\0\0", "UTF-32: save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32: save it as UTF-8"),
    (b"\xfd7zXZ", "packed with xz: unpack it"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd: unpack it"),
    (b"BZh91AY", "packed with bzip2: unpack it"),
];

#[derive(Clone, Debug)]
pub struct Decoding {
    pub(super) encoding: &'static Encoding,
    /// A warning, if the encoding had to be guessed.
    pub(super) notice: Option<String>,
}

impl Decoding {
    pub(super) fn of(input: &Input) -> Result<Self, ReadError> {
        if input.is_unpacked() {
            return Ok(Self { encoding: UTF_8, notice: None });
        }
        let mut start = Vec::new();
        input.bytes()?.take(200).read_to_end(&mut start)?;
        if let Some((_, what)) = SIGNATURES.iter().find(|(first, _)| start.starts_with(first)) {
            return Err(ReadError::Malformed(format!("this file is {what}")));
        }
        // A file starts with an ASCII character, which gives UTF-16 away even without a mark.
        let marked = Encoding::for_bom(&start).map(|(marked, _)| marked).or(match start[..] {
            [1..=0x7f, 0, ..] => Some(UTF_16LE),
            [0, 1..=0x7f, ..] => Some(UTF_16BE),
            _ => None,
        });
        let encoding = marked.unwrap_or(UTF_8);
        let Some(line) = first_fault(input, encoding)? else {
            // Some encodings use only bytes of ASCII.
            let asked =
                input.encoding.filter(|asked| marked.is_none() && !asked.is_ascii_compatible());
            return Ok(Self { encoding: asked.unwrap_or(encoding), notice: None });
        };
        let refuse =
            |line, problem: &str| Err(ReadError::Malformed(format!("line {line}: {problem}")));
        let broken = |encoding: &'static Encoding| {
            format!("this is no valid {}; the file may be damaged or cut off", encoding.name())
        };
        if marked.is_some() {
            return refuse(line, &broken(encoding));
        }
        if let Some(asked) = input.encoding.or_else(|| declared_in_xml(&start)) {
            return match first_fault(input, asked)? {
                Some(line) => refuse(line, &broken(asked)),
                None => Ok(Self { encoding: asked, notice: None }),
            };
        }
        let evidence = Evidence::of(input)?;
        if evidence.has_utf8 {
            refuse(line, &format!("this is not UTF-8, though other text in the file is: {REMEDY}"))
        } else if evidence.odd_words * 4 > evidence.words {
            refuse(line, &format!("this text is neither UTF-8 nor Windows-1252: {REMEDY}"))
        } else {
            let notice = format!(
                "it is not UTF-8, and is read as Windows-1252, as in `{:.40}` in line {line}; if that is wrong, name its encoding with --encoding",
                evidence.example
            );
            Ok(Self { encoding: WINDOWS_1252, notice: Some(notice) })
        }
    }
}

/// What an XML declaration says, unless that is UTF-8, which many claim without cause.
fn declared_in_xml(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(start);
    let (declaration, _) = start.strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|own| *own != UTF_8 && own.is_ascii_compatible())
}

/// The next chunk, which is empty at the end of the file. It never ends inside a character of UTF-8.
fn next_piece(bytes: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut piece = Vec::new();
    bytes.take(PIECE_BYTES).read_to_end(&mut piece)?;
    for _ in 0..3 {
        if let Some(&next @ 0x80..=0xbf) = bytes.fill_buf()?.first() {
            piece.push(next);
            bytes.consume(1);
        }
    }
    Ok(piece)
}

/// The line of the first bytes that the encoding does not have.
fn first_fault(input: &Input, encoding: &'static Encoding) -> io::Result<Option<usize>> {
    let (mut bytes, mut decoder) = (input.bytes()?, encoding.new_decoder_with_bom_removal());
    let (mut text, mut line) = (String::with_capacity(4 * PIECE_BYTES as usize), 1);
    loop {
        let piece = next_piece(&mut bytes)?;
        text.clear();
        let (result, _) =
            decoder.decode_to_string_without_replacement(&piece, &mut text, piece.is_empty());
        line += text.matches('\n').count();
        if matches!(result, DecoderResult::Malformed(..)) {
            return Ok(Some(line));
        } else if piece.is_empty() {
            return Ok(None);
        }
    }
}

/// Evidence that a file is not Windows-1252. Decoding cannot tell, since nearly any bytes are valid in it.
#[derive(Default)]
struct Evidence {
    /// Whether it has accents or punctuation in UTF-8, or more of UTF-8 than of anything else.
    has_utf8: bool,
    /// The number of words that are not all ASCII. `example` is the first of them.
    words: usize,
    example: String,
    odd_words: usize,
}

impl Evidence {
    fn of(input: &Input) -> io::Result<Self> {
        let (mut evidence, mut bytes, mut lead_of_utf8) = (Self::default(), input.bytes()?, 0_i64);
        loop {
            let piece = next_piece(&mut bytes)?;
            if piece.is_empty() {
                evidence.has_utf8 |= lead_of_utf8 > 0;
                return Ok(evidence);
            }
            for chunk in piece.utf8_chunks() {
                lead_of_utf8 -= i64::from(!chunk.invalid().is_empty());
                for letter in chunk.valid().chars().filter(|letter| !letter.is_ascii()) {
                    lead_of_utf8 += 1;
                    // Others come about by chance, as from `ß“`.
                    evidence.has_utf8 |=
                        matches!(letter, '\u{a0}'..='\u{ff}' | '\u{2010}'..='\u{2122}');
                }
            }
            let (text, _) = WINDOWS_1252.decode_without_bom_handling(&piece);
            let words = text.split(|c: char| c.is_ascii_whitespace() || "\",;".contains(c));
            for word in words.filter(|word| !word.is_ascii()) {
                if evidence.words == 0 {
                    word.clone_into(&mut evidence.example);
                }
                evidence.words += 1;
                evidence.odd_words += usize::from(is_odd(word));
            }
        }
    }
}

/// Whether a word looks like Cyrillic, Japanese or Mac Roman that was decoded as Windows-1252.
fn is_odd(word: &str) -> bool {
    let letters: Vec<char> = word.chars().collect();
    let has_stray_capital = letters.windows(2).enumerate().any(|(index, pair)| {
        let is_among_small = pair[0].is_lowercase()
            || letters.get(index + 2).is_some_and(|next| next.is_lowercase());
        let is_alone = pair[0].is_ascii() && letters.get(index + 2).is_none_or(char::is_ascii);
        // Otherwise the word was garbled before it was saved, and no other encoding would mend it.
        let has_other_reading = !is_alone || is_usual_in_mac_roman(pair[1]);
        pair[0].is_alphabetic()
            && !pair[1].is_ascii()
            && pair[1].is_uppercase()
            && is_among_small
            && has_other_reading
    });
    has_stray_capital
        || letters.iter().any(|letter| !letter.is_ascii() && letter.is_control())
        || (!letters.iter().any(char::is_ascii_alphanumeric)
            && letters.iter().filter(|letter| !letter.is_ascii()).count() >= 3
            && letters.iter().any(|letter| letter.is_alphabetic()))
}

/// Whether the byte of a letter of Windows-1252 is, in Mac Roman, something that words often have.
fn is_usual_in_mac_roman(letter: char) -> bool {
    let text = letter.to_string();
    let (byte, ..) = WINDOWS_1252.encode(&text);
    let (other, _) = MACINTOSH.decode_without_bom_handling(&byte);
    other.contains(|c: char| c.is_lowercase() || "‘’“”–—…«»\u{a0}".contains(c))
}
