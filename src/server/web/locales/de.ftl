# Machine-translated from en.ftl.

## Numbers and dates

format-thousands = .
format-percent = { $whole },{ $tenths } %
format-date = { $number }. { $month } { $year }
format-month =
    { $count ->
        [1] Januar
        [2] Februar
        [3] März
        [4] April
        [5] Mai
        [6] Juni
        [7] Juli
        [8] August
        [9] September
        [10] Oktober
        [11] November
       *[12] Dezember
    }
format-year-bc = { $year } v. Chr.
format-north = N
format-south = S
format-east = O
format-west = W
format-area = West { $west }°, Süd { $south }°, Ost { $east }°, Nord { $north }°
format-quoted = „{ $text }“

## Around every page

site-skip = Zum Inhalt springen
site-navigation = Website
site-languages = Sprache der Seiten
site-search = Suche
site-registry = Verzeichnis
site-served-by = Bereitgestellt mit fonds.
site-desk = Arbeitsplatz für Kuratierende
site-apis = Schnittstellen und Harvesting

## Errors

error-not-found = Hier ist nichts
error-not-now = Diese Seite kann gerade nicht angezeigt werden
error-refused = Diese Seite kann nicht angezeigt werden
error-mistyped = Die Adresse ist vielleicht falsch geschrieben, oder ihr Inhalt ist nicht öffentlich. Versuchen Sie eine Suche, oder beginnen Sie auf der { $home }.
error-home = Startseite
error-try-later = Bitte versuchen Sie es später noch einmal.
error-over-limit = Die Anfrage überschreitet eine Grenze dieses Servers.
error-no-such-part = Die Adresse nennt einen Teil einer Liste, den es nicht gibt.
error-list-start = Zum Anfang der Liste
error-many-filters = Eine Suche kann höchstens { $number } Filter haben.
error-year = Der Parameter { $name } muss ein Jahr sein, etwa 1920.
error-accept = Der Header Accept muss einen dieser Typen erlauben: { $types }.

## Kinds and access

kind-umbrella-project = Dachprojekt
kind-project = Projekt
kind-dataset = Datensatz
kind-collection = Sammlung
kind-record = Eintrag
kind-person = Person
kind-organization = Organisation
total-umbrella-projects =
    { $count ->
        [one] Dachprojekt
       *[other] Dachprojekte
    }
total-projects =
    { $count ->
        [one] Projekt
       *[other] Projekte
    }
total-datasets =
    { $count ->
        [one] Datensatz
       *[other] Datensätze
    }
total-collections =
    { $count ->
        [one] Sammlung
       *[other] Sammlungen
    }
total-records =
    { $count ->
        [one] Eintrag
       *[other] Einträge
    }
total-persons =
    { $count ->
        [one] Person
       *[other] Personen
    }
total-organizations =
    { $count ->
        [one] Organisation
       *[other] Organisationen
    }
access-open = Offen
access-restricted = Eingeschränkt
access-embargoed = Unter Sperrfrist
access-metadata-only = Nur Metadaten
access-public = Öffentlich
access-not-public = Nicht öffentlich
access-heading = Zugang und Lizenzen
access-withheld = Nicht alle Daten sind öffentlich zugänglich.

## The home page

home-lead = Projekte, Datensätze, Sammlungen und Einträge, und die Menschen dahinter.
home-empty = Noch ist nichts veröffentlicht. Importieren Sie Ihre Dateien mit { $command }.
home-totals = Gesamtzahlen
home-recent = Letzte Änderungen
home-graphiql = Die GraphQL-Schnittstelle unter /graphql erkunden, mit Beispielen.
home-rda = Sammlungen unter /v1 lesen und bearbeiten.
home-oai = Metadaten in Dublin Core oder DataCite abholen.
home-data-json = Alle öffentlichen Datensätze als DCAT-US.
home-sitemap = Alle Seiten, für Suchmaschinen.
home-registry = Sammlungseinrichtungen und ihre Bestände.

## Search

search-label = Suchbegriffe
search-placeholder = Namen, Schlagwörter, Themen
search-in-project = In diesem Projekt suchen
search-in-dataset = In diesem Datensatz suchen
search-in-collection = In dieser Sammlung suchen
search-button = Suchen
search-title = Suche nach { $text }
search-count = { $number } Treffer
search-results = Treffer
search-fewer-words = Jedes Wort muss vorkommen. Versuchen Sie es mit weniger Wörtern.
search-remove-filters = Alle Filter entfernen
search-remove-filter = (diesen Filter entfernen)
search-narrow = Treffer eingrenzen
search-filters = Filter
search-active-filters = Aktive Filter
facet-kind = Art
facet-type = Datentyp
facet-keyword = Schlagwort
facet-language = Sprache
facet-year = Jahr
facet-from = Von
facet-until = Bis
facet-apply = Anwenden
facet-more = Mehr
facet-agent = Person oder Organisation
facet-place = Ort
facet-rights = Rechtehinweis
facet-identifier-type = Art der Kennung

## Lists

paging-label = { $list }: Seiten
paging-position = { $first }–{ $last } von { $number }
paging-previous = Zurück
paging-next = Weiter
list-umbrella-projects = Dachprojekte
list-projects = Projekte
list-datasets = Datensätze
list-collections = Sammlungen
list-records = Einträge
list-parts = Teile
list-members = Inhalt
list-people = Personen und Abteilungen
list-countries = Länder
list-contacts = Kontakte
list-tree = Enthaltene Sammlungen
list-more-in = Mehr in { $name }
list-frozen = eingefroren
list-withdrawn = zurückgezogen
role-credited = Mitwirkung
role-funder = Förderer
role-partner = Partner
role-holder = Besitzende Institution

## A landing page

landing-trail = Stelle in der Hierarchie
landing-details = Angaben
landing-more-details = Weitere Angaben
landing-aside = Nutzung und Verlauf
landing-edit = Bearbeiten
landing-suggest = Korrektur vorschlagen
landing-cite = Zitieren
landing-export = Exportieren
landing-query = Abfrage in GraphiQL öffnen
landing-versions = Versionen
landing-version = Version { $version }
landing-earlier-versions = Die früheren sind über GraphQL abrufbar.
landing-first-version = Erste öffentliche Version
landing-members-changed = Inhalt oder Einstellungen geändert
landing-changed = Geändert: { $fields }
tombstone-date = Zurückgezogen am { $date }
tombstone-replaced = Ersetzt durch { $other }.
tombstone-duplicate = Dublette von { $other }.
tombstone-related = Siehe auch { $other }.
tombstone-cited = Bisherige Zitierweise

## The facts on a landing page

fact-identifier = Kennung
fact-other-identifiers = Weitere Kennungen
fact-also-called = Auch genannt
fact-local-identifiers = Lokale Kennungen
fact-date = Datierung
fact-places = Orte
fact-website = Website
fact-in-short = In Kürze
fact-shortcode = Kurzcode
fact-status = Status
fact-ongoing = Laufend
fact-finished = Abgeschlossen
fact-start = Beginn
fact-end = Ende
fact-disciplines = Fachgebiete
fact-periods = Epochen
fact-publications = Publikationen
fact-themes = Themen
fact-period = Zeitraum
fact-area = Gebiet
fact-links = Links
fact-notes = Anmerkungen
fact-objects = Objekte
fact-kept-in = Verwaltet mit
fact-provenance = Provenienz
fact-size = Umfang
fact-audience = Zielgruppe
fact-publisher = Herausgeber
fact-position = Funktion
fact-e-mail = E-Mail
fact-address = Adresse
fact-elsewhere = Anderswo
fact-data-dictionary = Datenbeschreibung
fact-created = Erstellt
fact-published = Veröffentlicht
fact-modified = Geändert
fact-keywords = Schlagwörter
fact-types-of-data = Datentypen
fact-languages = Sprachen
fact-people = Beteiligte
fact-institution = Institution
fact-part-of = Gehört zu
fact-contact = Kontakt
fact-partners = Partner
fact-funding = Förderung
fact-in-collections = In Sammlungen
fact-access = Zugang
fact-embargo-until = Sperrfrist bis
fact-embargo-ended = Sperrfrist abgelaufen
fact-licence = Lizenz
fact-rights = Rechte
fact-copyright = Urheberrecht
fact-get-the-data = Zu den Daten

## The rule of a collection

rule-heading = Regel
rule-everywhere = Sie enthält jeden veröffentlichten Eintrag, für den gilt: { $condition }
rule-in-projects = Sie enthält jeden veröffentlichten Eintrag aus { $projects }, für den gilt: { $condition }
rule-certain-projects = bestimmten Projekten
rule-or = oder
rule-value = Wert
rule-is = das Feld { $field } ist { $values }
rule-is-one-of = das Feld { $field } hat einen der Werte { $values }
rule-is-not = das Feld { $field } ist nicht { $values }
rule-is-none-of = das Feld { $field } hat keinen der Werte { $values }
rule-none-holds = keine dieser Bedingungen trifft zu:
rule-one-holds = eine dieser Bedingungen trifft zu:
rule-all-hold = alle diese Bedingungen treffen zu:

## The registry and its charts

registry-heading = Verzeichnis der Sammlungseinrichtungen
registry-empty = Noch ist keine Einrichtung verzeichnet. Importieren Sie eine Beschreibung in Latimer Core, oder verwenden Sie die Mutation { $mutation }.
registry-summary =
    { $count ->
        [one] { $number } Einrichtung bewahrt { $objects }.
       *[other] { $number } Einrichtungen bewahren { $objects }.
    }
registry-objects =
    { $count ->
        [one] { $number } Objekt
       *[other] { $number } Objekte
    }
registry-facilities = Einrichtungen
registry-collection = Sammlung und Institution
registry-ror = ROR-ID
registry-not-counted = nicht gezählt
registry-withdrawn = Ihre Institution, { $institution }, wurde zurückgezogen. Deshalb zählt sie im Verzeichnis nicht mit.
chart-by-country = Nach Land
chart-country = Land
chart-by-continent = Nach Kontinent
chart-continent = Kontinent
chart-by-discipline = Nach Fachgebiet
chart-discipline = Fachgebiet
chart-by-level = Nach Digitalisierungsgrad
chart-level = MIDS-Stufe
chart-by-system = Nach Verwaltungssystem
chart-system = System
chart-mids =
    MIDS (Minimum Information about a Digital Specimen) gibt an, wie vollständig ein Objekt digitalisiert ist.
    Stufe 0 ist ein einfacher Katalogeintrag, 1 ergänzt einen Namen, 2 Ort und Zeit des Sammelns und 3 Links zu
    weiteren Daten. Nicht digitalisierte Objekte zählen zu den unbekannten.
chart-warnings = Einige Zahlen waren nicht so verwendbar, wie sie angegeben wurden
chart-unknown = Unbekannt
chart-none-known = Das ist von keinem Objekt bekannt.
chart-largest = Das Diagramm zeigt die ersten { $shown } von { $number }. Die Tabelle enthält alle.
chart-table = Tabelle
chart-share = Anteil
