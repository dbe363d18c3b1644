//! The reader of datings, on the spellings that catalogs and finding aids have.

use fonds_entity::values::{Dating, Reading};

/// Each line has an EDTF form, and after it the texts that mean that, separated by ` ¦ `.
const SPELLINGS: &str = "
1920 = 1920 ¦ [1920] ¦ (1920) ¦ 1920. ¦ [19]20 ¦ 1920.0 ¦ 1920-00-00 ¦ 00.00.1920 ¦ xx.xx.1920 ¦ ©1920 ¦ anno 1920
1920 = dated 1920 ¦ published 1920 ¦ im Jahre 1920 ¦ en 1920 ¦ MCMXX ¦ M.CM.XX. ¦ o.J. [1920] ¦ 1919 [i.e. 1920]
1920~ = 1920~ ¦ ca. 1920 ¦ c.1920 ¦ c1920 ¦ circa 1920 ¦ [ca. 1920] ¦ um 1920 ¦ vers 1920 ¦ hacia 1920 ¦ ~1920
1920~ = omstreeks 1920 ¦ 1920 ca. ¦ 1920 (ca.) ¦ intorno al 1920 ¦ About 1920 ¦ n.d. (ca. 1920)
1920? = 1920? ¦ [1920?] ¦ ?1920 ¦ 1920 (?) ¦ probably 1920 ¦ wohl 1920
1920% = ca. 1920? ¦ ?c.1920 ¦ vermutlich um 1920
0850 = 850 ¦ 0850 ¦ AD 850 ¦ 850 n. Chr. ¦ 850 d.C.
1920-05 = 1920-05 ¦ May 1920 ¦ 1920 May ¦ 05/1920 ¦ 5.1920 ¦ v.1920 ¦ 1920-05-00 ¦ ??.05.1920 ¦ Anfang Mai 1920
1920-05-03 = 1920-05-03 ¦ 3.5.1920 ¦ 3. Mai 1920 ¦ May 3rd, 1920 ¦ 3-May-1920 ¦ 1920 May 3 ¦ 19200503 ¦ 1920.05.03
1920-05-03 = 3 de mayo de 1920 ¦ lundi 3 mai 1920 ¦ Monday, 3 May 1920 ¦ 1920/5/3 ¦ 1920年5月3日 ¦ [3 maggio 1920]
1917-07-17 = 17.vii.1917 ¦ 17-VII-1917 ¦ 17 VII 1917 ¦ 17/07/1917 ¦ 7/17/1917 ¦ 1917-07-17T08:00Z/1917-07-17T09:30Z
1920-05-03T14:07:00-06:00 = 1920-05-03T14:07-0600
1914/1918 = 1914/1918 ¦ 1914-1918 ¦ 1914–1918 ¦ 1914 - 1918 ¦ 1914-18 ¦ 1914–8 ¦ 1914/18 ¦ 1914--1918 ¦ [1914]-[1918]
1914/1918 = 1914 to 1918 ¦ from 1914 until 1918 ¦ [between 1914 and 1918] ¦ von 1914 bis 1918 ¦ de 1914 à 1918
1914/1918 = dal 1914 al 1918 ¦ tussen 1914 en 1918 ¦ entre 1914 y 1918 ¦ 1914-1918, undated ¦ années 1914-1918
1914/1918 = 1914-1918 (bulk 1916-1917) ¦ after 1914, before 1918 ¦ nach 1914 und vor 1918 ¦ from 1914-1918
1920/1921 = 1920/21 ¦ 1920-21 ¦ 1920/1 ¦ 1920-1
1910/1911 = 1910/11 ¦ 1910–11
1999/2000 = 1999/00 ¦ 1999-00
1898/1902 = 1898–02
1905~/1906~ = c. 1905-06 ¦ c.1905–6 ¦ ca. 1905-ca. 1906 ¦ um 1905/06
1920/1930~ = 1920-ca. 1930
1920~/1930 = 1920 ca.-1930 ¦ 1920 ca-1930
1920~/1930~ = 1920 (ca.)-1930 (ca.)
1920?/1930 = 1920?-1930 ¦ 1920 (?)-1930
1615/1868 = Edo period (1615–1868)
1920-05-03/1920-05-05 = 3-5 May 1920 ¦ May 3-5, 1920 ¦ 3.-5.5.1920 ¦ 3.–5. Mai 1920 ¦ 1920 May 3-5 ¦ 1920-05-03/05
1920-05-03/1920-05-05 = du 3 au 5 mai 1920 ¦ 3-5.v.1920 ¦ 1920-05-03T13:00:00Z/1920-05-05T15:30:00Z
1920-05-03/1920-06-07 = 3 May - 7 June 1920 ¦ 3.5.-7.6.1920 ¦ 03.05.1920-07.06.1920 ¦ 1920-05-03/06-07
1920-05-03/1920-06-07 = May 3, 1920 - June 7, 1920 ¦ 1920-05-03 - 1920-06-07 ¦ 1920 May 3-June 7 ¦ 19200503-19200607
1920-05/1920-06 = May-June 1920 ¦ Mai/Juni 1920 ¦ 1920 May-June ¦ 1920-05/06 ¦ 5.-6.1920 ¦ 05/1920-06/1920 ¦ v-vi.1920
../1920 = ../1920 ¦ before 1920 ¦ pre-1920 ¦ [not after 1920] ¦ bis 1920 ¦ vor 1920 ¦ avant 1920 ¦ prima del 1920
../1920 = antes de 1920 ¦ voor 1920 ¦ 1920 or earlier ¦ –1920 ¦ <1920 ¦ until 1920
../1920? = probably before 1920
1920/.. = 1920/.. ¦ after 1920 ¦ post-1920 ¦ since 1920 ¦ 1920- ¦ 1920-present ¦ ab 1920 ¦ 1920 ff. ¦ après 1920
1920/.. = dopo il 1920 ¦ después de 1920 ¦ na 1920 ¦ 1920 or later ¦ [not before 1920] ¦ 1920-9999 ¦ 1920, printed later
1920/ = 1920-? ¦ 1920-unknown
/1920 = ?-1920
192X = 192X ¦ 1920s ¦ 1920's ¦ the 1920s ¦ 1920er ¦ 1920er Jahre ¦ 1920er-Jahre ¦ années 1920 ¦ anni 1920 ¦ jaren 1920
192X = 192- ¦ [192-] ¦ 192? ¦ 192u ¦ 192x ¦ década de 1920
192X? = [192-?] ¦ 1920s?
192X~ = ca. 1920s
190X = 1900s
1920/1939 = 1920s-1930s ¦ 1920s–30s ¦ [192-]-[193-]
1790/1809 = 1790s-1800s
1920/1923 = early 1920s ¦ Anfang der 1920er Jahre
1924/1926 = mid-1920s
1920/1926 = early to mid 1920s ¦ early-mid 1920s
19XX = 19?? ¦ 19-- ¦ [19--] ¦ 19uu ¦ 19.. ¦ 20th century ¦ twentieth century ¦ 20th c. ¦ 20. Jh. ¦ 20. Jahrhundert
19XX = XXe siècle ¦ 20e s. ¦ XX secolo ¦ sec. XX ¦ siglo XX ¦ s. XX ¦ 20ste eeuw ¦ Novecento ¦ 20th-century
18XX = 1800s
18XX? = 19th century (?) ¦ [18--?]
0001/0099 = 1st century ¦ 1st century AD
1800/1833 = early 19th century ¦ Anfang 19. Jh. ¦ début du XIXe siècle ¦ 1. Drittel 19. Jh. ¦ early 1800s
1834/1866 = mid-19th century ¦ Mitte des 19. Jahrhunderts ¦ metà del XIX secolo ¦ mediados del siglo XIX
1867/1899 = late 19th century ¦ Ende 19. Jh. ¦ fin XIXe ¦ last third of the 19th century
1800/1849 = first half of the 19th century ¦ 1. Hälfte 19. Jh. ¦ 1. H. 19. Jh. ¦ 1ère moitié du XIXe siècle
1850/1899 = seconda metà del XIX secolo ¦ segunda mitad del siglo XIX ¦ tweede helft 19de eeuw
1850/1874 = third quarter of the 19th century ¦ 3. Viertel 19. Jh. ¦ terzo quarto del XIX secolo
1700/1899 = 18th-19th century ¦ 18./19. Jh. ¦ XVIIIe-XIXe siècles ¦ siglos XVIII-XIX
1867/1933 = late 19th–early 20th century ¦ Ende 19./Anfang 20. Jh.
1920-01/1920-04 = early 1920
1920-21 = spring 1920 ¦ Frühjahr 1920 ¦ printemps 1920 ¦ 1920 Spring
1920-24 = Winter 1920/21 ¦ winter 1920-1921
1999-23/1999-24 = fall/winter 1999–2000 ¦ Herbst/Winter 1999
1950-22 = 1950-22 ¦ estate 1950
-0043 = 44 BC ¦ 44 B.C. ¦ 44 BCE ¦ 44 v. Chr. ¦ 44 av. J.-C. ¦ 44 a.C. ¦ 44 a. de C. ¦ -0043 ¦ -43
-0043-03-15 = 15 March 44 BC ¦ March 15, 44 B.C.
-0476 = -0476
-0499~/-0399~ = ca. 500–400 B.C. ¦ um 500-400 v. Chr.
-0099/-0043 = 100-44 BC
-0026/0014 = 27 BC - AD 14 ¦ 27 v. Chr.–14 n. Chr.
0014/0037 = AD 14-37 ¦ 14-37 AD
-0500/-0400 = -500 to -400 ¦ -500/-400
-0499/-0400 = 5th century BC ¦ 5th c. BC ¦ 5. Jh. v. Chr. ¦ Ve siècle av. J.-C.
-0099/0099 = 1st century BC–1st century AD
-2999/-2000 = 3rd millennium BC
-9999~/-7999~ = ca. 10,000–8,000 BC
{1920,1925} = 1920, 1925 ¦ 1920; 1925 ¦ 1920 and 1925 ¦ 1920, printed 1925 ¦ 1920 (cast 1925) ¦ 1920|1925
[1920,1921] = [1920,1921] ¦ 1920 or 1921 ¦ [1920 oder 1921]
{1914..1918,1925} = 1914-18, 1925 ¦ 1914-1918 (1925)
{1920-05-03,1920-05-05} = 3 and 5 May 1920 ¦ May 3, 1920, May 5, 1920
[17XX,18XX] = 18th or 19th century
";

const UNDATED: &str = "n.d. ¦ [n.d.] ¦ n. d. ¦ undated ¦ no date ¦ Date not known ¦ Unknown ¦ s.d. ¦ o.J. ¦ o. D. ¦ \
    undatiert ¦ sans date ¦ s.a. ¦ senza data ¦ s/f ¦ z.j. ¦ s. d. (sine dato) ¦ ? ¦ N/A ¦ 0000-00-00 ¦ 0000 ¦ 0";

const NOT_UNDERSTOOD: &str = "03/04/1920 ¦ 03-04-1920 ¦ 3.4.20 ¦ 3 May 20 ¦ May 20 ¦ 1903/07 ¦ 79 ¦ 20s ¦ 20er Jahre ¦ \
    192 ¦ 1920-193 ¦ 1918-1914 ¦ 1914–12 ¦ 1920-02-30 ¦ 31.4.1920 ¦ 1920-13-45 ¦ Dec-Jan 1920 ¦ 44289 ¦ 5680 ¦ 9999 ¦ \
    9999-12-31 ¦ 1320 AH ¦ 1320 H. ¦ 3000 BP ¦ 0 BC ¦ 27 BC-14 ¦ 1479–58 B.C. ¦ 500, 400 BC ¦ Bronze Age ¦ spring ¦ \
    19th ¦ XIX ¦ after Rembrandt (1606-1669) ¦ before the Edo period (1615-1868) ¦ later 19th century ¦ Box 1920 ¦ \
    1920 1921 ¦ 03/04/1920-05/06/1920 ¦ XXXX-05-03 ¦ 10:00 ¦ between 1920 ¦ id. ¦ 1920a ¦ 150? BC ¦ ca.";

#[test]
fn reads_what_catalogs_write() {
    let mut wrong = Vec::new();
    for (edtf, texts) in SPELLINGS.trim().lines().map(|line| line.split_once(" = ").unwrap()) {
        for text in texts.split(" ¦ ") {
            let found = Dating::read(text).reading().and_then(|reading| reading.edtf);
            if found.as_deref() != Some(edtf) {
                wrong.push(format!("{text}: {found:?}, not {edtf}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn undated_is_understood_and_has_no_years() {
    let is_wrong = |text: &&str| Dating::read(text).reading() != Some(Reading::default());
    assert_eq!(Vec::from_iter(UNDATED.split(" ¦ ").filter(is_wrong)), [""; 0]);
}

#[test]
fn rejects_what_it_would_have_to_guess() {
    let read = |text| Some((text, Dating::read(text).reading()?));
    assert_eq!(Vec::from_iter(NOT_UNDERSTOOD.split(" ¦ ").filter_map(read)), []);
}

#[test]
fn gives_the_first_and_the_last_day() {
    for (text, expected) in [
        ("ca. 1920", ["1920-01-01", "1920-12-31"]),
        ("February 1920", ["1920-02-01", "1920-02-29"]),
        ("winter 1920/21", ["1920-12-01", "1921-02-28"]),
        ("44 BC", ["-0043-01-01", "-0043-12-31"]),
        ("before 1920", ["", "1920-12-31"]),
        ("1920, 1914", ["1914-01-01", "1920-12-31"]),
    ] {
        let Reading { earliest, latest, .. } = Dating::read(text).reading().unwrap();
        let days = [earliest, latest].map(|day| day.map(|day| day.to_string()).unwrap_or_default());
        assert_eq!(days, expected, "{text}");
    }
}

#[test]
fn joins_a_start_and_an_end() {
    for (start, end, expected) in [
        ("1914", "1918", Some("1914/1918")),
        ("1920", "1920", Some("1920")),
        ("-500", "79", Some("-0500/0079")),
        ("2015-01-01", "2016-00-00", Some("2015-01-01/2016")),
        ("ca. 1920", "", Some("1920~/..")),
        ("n.d.", "3.5.1920", Some("../1920-05-03")),
        ("1920", "9999", Some("1920/..")),
        ("1918", "1914", None),
        ("0", "0", None),
        ("", "", None),
        ("soon", "1920", None),
    ] {
        let found = Dating::between(start, end).and_then(|dating| dating.edtf);
        assert_eq!(found.as_deref(), expected, "{start} to {end}");
    }
}
