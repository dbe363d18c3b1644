//! Seeded property tests of the reader of datings.

use fastrand::Rng;
use fonds_entity::values::{Dating, Day, Reading};

const CASES: u64 = 5000;

const MONTHS: [&str; 6] = [
    "January Feb. March Apr May June July Aug. Sept. October Nov December",
    "Januar Februar März April Mai Juni Juli August September Okt. November Dez.",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "i ii iii iv v vi vii viii ix x xi xii",
];

const PIECES: &str = "1920 1914 18 3 05 0 00 192 850 99999999 2147483647 - - – -- / . .. , ; ? ?? ~ % [ ] ( ) { } \
    : T X Y E S x u s th e er ca. BC AD before after from to and or between n.d. i.e. bulk early mid last half \
    century millennium années May winter vii XIX MDC present later period 年 é \u{301} ½ \0";

type Bounds = (Option<Day>, Option<Day>);

fn pick<'a>(random: &mut Rng, all: &[&'a str]) -> &'a str {
    all[random.usize(..all.len())]
}

fn years(first: i32, last: i32) -> Bounds {
    (Some(Day { year: first, month: 1, day: 1 }), Some(Day { year: last, month: 12, day: 31 }))
}

/// One date in some style, and the bounds that it has.
fn any_date(random: &mut Rng, year: i32) -> (String, Bounds) {
    let (month, day) = (random.u8(1..=12), random.u8(1..=28));
    let name = pick(random, &MONTHS).split(' ').nth(usize::from(month) - 1).unwrap();
    let (decade, century) = (year / 10 * 10, year / 100 * 100);
    let (styles, bounds) = match random.u8(..4) {
        0 => (
            vec![year.to_string(), format!("[{year}]"), format!("{year}-00-00")],
            years(year, year),
        ),
        1 => {
            let styles = vec![
                format!("{year}-{month:02}-{day:02}"),
                format!("{day}.{month}.{year}"),
                format!("{day} {name} {year}"),
                format!("{name} {day}, {year}"),
                format!("{year} {name} {day}"),
            ];
            (styles, (Some(Day { year, month, day }), Some(Day { year, month, day })))
        }
        2 if decade != century => {
            let masked = format!("[{}-?]", year / 10);
            (
                vec![format!("{decade}s"), format!("{decade}er Jahre"), masked],
                years(decade, decade + 9),
            )
        }
        _ => {
            let word = pick(random, &["th century", ". Jh.", "e siècle", "° secolo", "de eeuw"]);
            (vec![format!("{}{word}", year / 100 + 1)], years(century, century + 99))
        }
    };
    (random.choice(styles).unwrap(), bounds)
}

fn any_dating(random: &mut Rng) -> (String, Bounds) {
    let (year, later) = (random.i32(1000..1900), random.i32(1900..2030));
    let ((start, first), (end, last)) = (any_date(random, year), any_date(random, later));
    let circa = pick(random, &["", "", "ca. ", "um ", "vers ", "probably "]);
    match random.u8(..7) {
        0 => (format!("{circa}{start}"), first),
        1 => {
            let to = pick(random, &[" - ", "–", " to ", " bis ", " à "]);
            (format!("{circa}{start}{to}{end}"), (first.0, last.1))
        }
        2 => (format!("{} {end}", pick(random, &["before", "vor", "avant"])), (None, last.1)),
        3 => (format!("{} {start}", pick(random, &["after", "seit", "dopo il"])), (first.0, None)),
        4 => (format!("{start}{} {end}", pick(random, &[";", " and", " or"])), (first.0, last.1)),
        5 => {
            let (last, era) =
                (random.i32(100..1000), pick(random, &["BC", "v. Chr.", "av. J.-C."]));
            (format!("{circa}{year}-{last} {era}"), years(1 - year, 1 - last))
        }
        _ => {
            let last = (year + random.i32(1..20)).min(year / 100 * 100 + 100);
            (format!("{circa}{year}–{:02}", last % 100), years(year, last))
        }
    }
}

/// Its bounds are in order, and its EDTF form means the same.
fn assert_sound(reading: &Reading, text: &str) {
    assert!(
        reading.earliest.zip(reading.latest).is_none_or(|(first, last)| first <= last),
        "{text}"
    );
    match &reading.edtf {
        Some(edtf) => assert_eq!(Reading::of_edtf(edtf).as_ref(), Some(reading), "{text}"),
        None => assert_eq!(*reading, Reading::default(), "{text}"),
    }
}

#[test]
fn a_dating_in_any_style_reads_back_to_its_bounds() {
    for seed in 0..CASES {
        let (text, bounds) = any_dating(&mut Rng::with_seed(seed));
        let reading = Dating::read(&text).reading().unwrap_or_else(|| panic!("{text}"));
        assert_eq!((reading.earliest, reading.latest), bounds, "{text}");
        assert_sound(&reading, &text);
        assert_eq!(Dating::read(reading.edtf.as_ref().unwrap()).reading(), Some(reading), "{text}");
    }
}

#[test]
fn any_text_is_read_soundly_or_not_at_all() {
    let (pieces, mut understood) = (Vec::from_iter(PIECES.split(' ')), 0);
    for seed in 0..CASES * 10 {
        let random = &mut Rng::with_seed(seed);
        let mut text = if seed % 4 == 0 { any_dating(random).0 } else { String::new() };
        for _ in 0..random.usize(1..6) {
            let at = text.floor_char_boundary(random.usize(..=text.len() * 2));
            text.insert_str(at, &[pick(random, &pieces), pick(random, &["", " "])].concat());
        }
        let (start, end) = text.split_once(' ').unwrap_or_default();
        let datings = [Some(Dating::read(&text)), Dating::between(start, end)];
        for reading in datings.iter().flatten().filter_map(Dating::reading) {
            assert_sound(&reading, &text);
            understood += 1;
        }
    }
    assert!((CASES / 5..CASES * 5).contains(&understood), "{understood} texts were understood");
}
