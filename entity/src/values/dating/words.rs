//! The words of datings, in English, German, French, Italian, Spanish and Dutch.
//!
//! They are in lower case and without accents. A phrase is written as one word, so `vchr` stands
//! for `v. Chr.` and `notbefore` for `not before`.

use std::{collections::HashMap, sync::LazyLock};

use super::token::{Era, Token};

#[rustfmt::skip]
const WORDS: &[(Token, &str)] = &[
    (Token::Circa, "c ca cca circa circ approx approximately about around abt est estimated um etwa gegen \
        ungefahr zirka vers env environ verso intorno intornoal attornoal hacia alrededor aprox \
        aproximadamente omstreeks rond ongeveer"),
    (Token::Uncertain, "probably prob possibly perhaps presumably likely uncertain wohl vermutlich verm \
        wahrscheinlich vielleicht evtl unsicher probablement peutetre probabilmente forse probablemente \
        quizas posiblemente waarschijnlijk vermoedelijk mogelijk"),
    (Token::Era(Era::Before), "bc bce beforechrist vchr vorchr vorchristus vuz vdz avjc avantjc avantjesuschrist \
        avantnotreere avne aec ac avanticristo adec antesdecristo ane voorchr voorchristus"),
    (Token::Era(Era::Common), "ad ce annodomini nchr nachchr nachchristus uz nuz apjc aprjc apresjc \
        apresjesuschrist denotreere dc dopocristo ddec despuesdecristo nachristus"),
    (Token::Before, "before bef pre ante by priorto upto notafter nolaterthan notlaterthan earlierthan vor \
        nichtnach spatestens avant av auplustard primadel primadi primadella nondopo entro antes anteriora \
        voor uiterlijk"),
    (Token::After, "after aft post notbefore noearlierthan notearlierthan laterthan nach nichtvor fruhestens \
        apres auplustot dopo nonprimadel despues posteriora na"),
    (Token::From, "from since seit ab depuis apartirde apartirdu apartirdel da dal apartiredal desde sinds vanaf"),
    (Token::OrLater, "later onwards onward ff sqq spater plustard"),
    (Token::OrEarlier, "earlier eerder plustot"),
    (Token::Present, "present today now ongoing current todate heute laufend aujourdhui nosjours oggi hoy \
        presente actualidad heden"),
    (Token::To, "to until till through thru bis jusqua jusquau jusquen finoa finoal hasta tot tm totenmet"),
    (Token::At, "a al au"),
    (Token::Between, "between betw zwischen zw entre tra fra tussen"),
    (Token::And, "and und u et e ed y en"),
    // Each of these begins a further date, as in `1920, printed 1975`.
    (Token::And, "made created dated designed printed reprinted published firstpublished issued cast executed \
        exhibited engraved painted completed begun reworked revised assembled manufactured modeled modelled \
        negative print prints reprint edition datiert dat entstanden gedruckt erschienen entwurf ausfuhrung abzug imprime publie \
        tirage datato stampato fechado impreso gedateerd gedrukt"),
    (Token::Or, "or oder ou o oppure"),
    (Token::Correction, "ie thatis dh recte"),
    (Token::Bulk, "bulk predominant predominantly mostly mainly schwerpunkt uberwiegend surtout"),
    (Token::Undated, "nd nodate undated notdated unknown dateunknown datenotknown notknown unknowndate \
        oj od odat ohnejahr ohnedatum ohnedatierung undatiert undat nichtdatiert unbekannt keineangabe ka \
        sd sansdate nondate nondatee inconnu inconnue sa sineanno sinedato sinedata senzadata senzaanno \
        nondatato nondatata sconosciuto sconosciuta ignota sf sinfecha desconocida desconocido \
        zj zd zonderjaar zonderdatum ongedateerd onbekend"),
    (Token::Length(100), "century centuries cent jahrhundert jahrhunderts jahrhunderte jh jhs jhd jhdt jhdts \
        jahrh siecle siecles s secolo secoli sec secc siglo siglos ss eeuw saec"),
    (Token::Length(1000), "millennium millennia mill jahrtausend jahrtausends jt jtsd millenaire millennio milenio"),
    (Token::Decades, "annees anni anos decada decennie decennio jaren"),
    (Token::Third(1), "early beginning start anfang anf beginn fruh fruhe fruhes fruhen debut inizio inizi \
        principios comienzos inicios begin vroeg vroege"),
    (Token::Third(2), "mid middle mitte milieu mi meta mediados midden"),
    (Token::Third(3), "late end ende spat spate spates spaten fin fine finales fines eind einde laat"),
    (Token::Fraction(2), "half halfte haelfte halbjahr moitie semestre mitad helft"),
    (Token::Fraction(3), "drittel tiers tercio"),
    (Token::Fraction(4), "quarter viertel quartal quart trimestre kwart kwartaal"),
    (Token::Last, "last final letzte letztes letzten dernier derniere ultimo ultima laatste"),
    (Token::Month(21), "spring fruhling fruhjahr printemps primavera lente voorjaar"),
    (Token::Month(22), "summer sommer ete estate verano zomer"),
    (Token::Month(23), "autumn fall herbst automne autunno otono herfst najaar"),
    (Token::Month(24), "winter hiver inverno invierno"),
    (Token::Filler, "the of in on year date shortly soon inclusive copyright cop im am von vom der den dem des \
        die jahr jahre jahren jahres datum kurz le la les l d de du an annee peu il nel nell del dell della \
        degli di anno data el los ano fecha van het jaar \
        montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag lundi mardi mercredi jeudi \
        vendredi samedi dimanche lunedi martedi mercoledi giovedi venerdi sabato domenica lunes martes \
        miercoles jueves viernes sabado domingo maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"),
];

const ORDINALS: [&str; 21] = [
    "first erste erstes ersten premier premiere primo prima primer primero primera eerste",
    "second zweite zweites zweiten seconde deuxieme secondo seconda segundo segunda tweede",
    "third dritte drittes dritten troisieme terzo tercer tercero derde",
    "fourth vierte viertes vierten quatrieme quarto cuarto vierde",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
    "eleventh",
    "twelfth",
    "thirteenth",
    "fourteenth",
    "fifteenth",
    "sixteenth",
    "seventeenth",
    "eighteenth",
    "nineteenth",
    "twentieth",
    "twentyfirst",
];

/// Italian names the centuries from the 1200s on by their hundreds.
const HUNDREDS: &str =
    "duecento trecento quattrocento cinquecento seicento settecento ottocento novecento";

/// What a word means after an ordinal: `19th c.`, `first third`, `prima metà`, `2. H.`
const AFTER_ORDINAL: [(Token, &str); 4] = [
    (Token::Length(100), "c"),
    (Token::Fraction(2), "meta h"),
    (Token::Fraction(3), "third terzo derde"),
    (Token::Fraction(4), "quarto cuarto"),
];

pub const ORDINAL_ENDINGS: &str = "st nd rd th er re ere e eme ieme de ste te o a d";
pub const ROMAN_ENDINGS: &str = "e eme er ere";
pub const DECADE_ENDINGS: &str = "s ies er ern";

/// What stands before the years in `Edo period (1615–1868)`.
pub const PERIODS: &str =
    "period dynasty era kingdom empire zeit dynastie epoche epoque periode periodo epoca dinastia";

/// Whole texts that say that there is no date.
pub const BLANKS: &str = "? ?? ??? ???? - -- --- – — n/a na n.a. none null xxxx uuuu xxxx-xx-xx";

static MEANINGS: LazyLock<HashMap<&str, Token>> = LazyLock::new(|| {
    let ordinals = (1..).map(Token::Ordinal).zip(ORDINALS);
    let hundreds = (12..).map(|count| Token::Masked(count * 100, 100)).zip(HUNDREDS.split(' '));
    let lists = WORDS.iter().copied().chain(ordinals).chain(hundreds);
    lists.flat_map(|(token, words)| words.split(' ').map(move |word| (word, token))).collect()
});

pub fn meaning(word: &str) -> Option<Token> {
    MEANINGS.get(word).copied()
}

pub fn meaning_after_ordinal(word: &str) -> Option<Token> {
    AFTER_ORDINAL.iter().find(|(_, words)| is_among(word, words)).map(|(token, _)| *token)
}

pub fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// The value of a Roman numeral, if it is written by the rules.
pub fn roman(word: &str) -> Option<i32> {
    #[rustfmt::skip]
    const SIGNS: [(&str, i32, usize); 13] = [
        ("m", 1000, 2), ("cm", 900, 1), ("d", 500, 1), ("cd", 400, 1), ("c", 100, 4), ("xc", 90, 1), ("l", 50, 1),
        ("xl", 40, 1), ("x", 10, 4), ("ix", 9, 1), ("v", 5, 1), ("iv", 4, 1), ("i", 1, 4),
    ];
    let (mut rest, mut sum) = (word, 0);
    for (sign, value, most) in SIGNS {
        for _ in 0..most {
            let Some(shorter) = rest.strip_prefix(sign) else { break };
            (rest, sum) = (shorter, sum + value);
        }
    }
    (rest.is_empty() && sum > 0).then_some(sum)
}
