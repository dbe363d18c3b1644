# Machine-translated from en.ftl.

## Numbers and dates

format-thousands = .
format-percent = { $whole },{ $tenths }%
format-date = { $number } { $month } { $year }
format-month =
    { $count ->
        [1] gennaio
        [2] febbraio
        [3] marzo
        [4] aprile
        [5] maggio
        [6] giugno
        [7] luglio
        [8] agosto
        [9] settembre
        [10] ottobre
        [11] novembre
       *[12] dicembre
    }
format-year-bc = { $year } a.C.
format-north = N
format-south = S
format-east = E
format-west = O
format-area = ovest { $west }°, sud { $south }°, est { $east }°, nord { $north }°
format-quoted = «{ $text }»

## Around every page

site-skip = Vai al contenuto
site-navigation = Sito
site-languages = Lingua delle pagine
site-search = Ricerca
site-registry = Registro
site-served-by = Pubblicato con fonds.
site-desk = Scrivania di curatela
site-apis = API e harvesting

## Errors

error-not-found = Qui non c’è nulla
error-not-now = Al momento questa pagina non può essere mostrata
error-refused = Questa pagina non può essere mostrata
error-mistyped = Forse l’indirizzo è errato, oppure il suo contenuto non è pubblico. Prova una ricerca, o riparti dalla { $home }.
error-home = pagina iniziale
error-try-later = Riprova più tardi.
error-over-limit = La richiesta supera un limite di questo server.
error-no-such-part = L’indirizzo indica una parte di un elenco che non esiste.
error-list-start = Vai all’inizio dell’elenco
error-many-filters = Una ricerca può avere al massimo { $number } filtri.
error-year = Il parametro { $name } deve essere un anno, per esempio 1920.
error-accept = L’intestazione Accept deve ammettere uno di questi tipi: { $types }.

## Kinds and access

kind-umbrella-project = Progetto quadro
kind-project = Progetto
kind-dataset = Dataset
kind-collection = Collezione
kind-record = Scheda
kind-person = Persona
kind-organization = Organizzazione
total-umbrella-projects =
    { $count ->
        [one] progetto quadro
       *[other] progetti quadro
    }
total-projects =
    { $count ->
        [one] progetto
       *[other] progetti
    }
total-datasets = dataset
total-collections =
    { $count ->
        [one] collezione
       *[other] collezioni
    }
total-records =
    { $count ->
        [one] scheda
       *[other] schede
    }
total-persons =
    { $count ->
        [one] persona
       *[other] persone
    }
total-organizations =
    { $count ->
        [one] organizzazione
       *[other] organizzazioni
    }
access-open = Aperto
access-restricted = Limitato
access-embargoed = Sotto embargo
access-metadata-only = Solo metadati
access-public = Pubblico
access-not-public = Non pubblico
access-heading = Accesso e licenze
access-withheld = Non tutti i dati sono accessibili al pubblico.

## The home page

home-lead = Progetti, dataset, collezioni e schede, e le persone che li curano.
home-empty = Non è ancora stato pubblicato nulla. Importa i tuoi file con { $command }.
home-totals = Totali
home-recent = Modifiche recenti
home-graphiql = Esplora l’API GraphQL all’indirizzo /graphql, con esempi.
home-rda = Leggi e modifica le collezioni sotto /v1.
home-oai = Raccogli i metadati in Dublin Core o DataCite.
home-data-json = Tutti i dataset pubblici in DCAT-US.
home-sitemap = Tutte le pagine, per i motori di ricerca.
home-registry = Le strutture di conservazione e ciò che custodiscono.

## Search

search-label = Parole da cercare
search-placeholder = Nomi, parole chiave, argomenti
search-in-project = Cerca in questo progetto
search-in-dataset = Cerca in questo dataset
search-in-collection = Cerca in questa collezione
search-button = Cerca
search-title = Ricerca di { $text }
search-count =
    { $count ->
        [one] { $number } risultato
       *[other] { $number } risultati
    }
search-results = Risultati
search-fewer-words = Ogni parola deve essere presente. Prova con meno parole.
search-remove-filters = Rimuovi tutti i filtri
search-remove-filter = (rimuovi questo filtro)
search-narrow = Restringi i risultati
search-filters = Filtri
search-active-filters = Filtri attivi
facet-kind = Categoria
facet-type = Tipo di dati
facet-keyword = Parola chiave
facet-language = Lingua
facet-year = Anno
facet-from = Dal
facet-until = Al
facet-apply = Applica
facet-more = Altro
facet-agent = Persona o organizzazione
facet-place = Luogo
facet-rights = Dichiarazione dei diritti
facet-identifier-type = Tipo di identificativo

## Lists

paging-label = { $list }: pagine
paging-position = { $first }–{ $last } di { $number }
paging-previous = Indietro
paging-next = Avanti
list-umbrella-projects = Progetti quadro
list-projects = Progetti
list-datasets = Dataset
list-collections = Collezioni
list-records = Schede
list-parts = Parti
list-members = Contenuto
list-people = Persone e unità
list-countries = Paesi
list-contacts = Contatti
list-tree = Sottocollezioni
list-more-in = Altro in { $name }
list-frozen = congelata
list-withdrawn = ritirato
role-credited = Contributo
role-funder = Finanziatore
role-partner = Partner
role-holder = Istituzione detentrice

## A landing page

landing-trail = Posizione nella gerarchia
landing-details = Dettagli
landing-more-details = Altri dettagli
landing-aside = Uso e cronologia
landing-edit = Modifica
landing-suggest = Suggerisci una correzione
landing-cite = Cita
landing-export = Esporta
landing-query = Apri la sua query in GraphiQL
landing-versions = Versioni
landing-version = Versione { $version }
landing-earlier-versions = Le precedenti sono disponibili tramite GraphQL.
landing-first-version = Prima versione pubblica
landing-members-changed = Contenuto o impostazioni modificati
landing-changed = Modificato: { $fields }
tombstone-date = Ritirato in data { $date }
tombstone-replaced = Sostituito da { $other }.
tombstone-duplicate = Duplicato di { $other }.
tombstone-related = Vedi anche { $other }.
tombstone-cited = Citazione precedente

## The facts on a landing page

fact-identifier = Identificativo
fact-other-identifiers = Altri identificativi
fact-also-called = Altri nomi
fact-local-identifiers = Identificativi locali
fact-date = Datazione
fact-places = Luoghi
fact-website = Sito web
fact-in-short = In breve
fact-shortcode = Codice breve
fact-status = Stato
fact-ongoing = In corso
fact-finished = Concluso
fact-start = Inizio
fact-end = Fine
fact-disciplines = Discipline
fact-periods = Periodi
fact-publications = Pubblicazioni
fact-themes = Temi
fact-period = Periodo
fact-area = Area
fact-links = Collegamenti
fact-notes = Note
fact-objects = Oggetti
fact-kept-in = Gestita con
fact-provenance = Provenienza
fact-size = Consistenza
fact-audience = Destinatari
fact-publisher = Editore
fact-position = Ruolo
fact-e-mail = E-mail
fact-address = Indirizzo
fact-elsewhere = Altrove
fact-data-dictionary = Dizionario dei dati
fact-created = Creazione
fact-published = Pubblicazione
fact-modified = Modifica
fact-keywords = Parole chiave
fact-types-of-data = Tipi di dati
fact-languages = Lingue
fact-people = Persone
fact-institution = Istituzione
fact-part-of = Fa parte di
fact-contact = Contatto
fact-partners = Partner
fact-funding = Finanziamento
fact-in-collections = Nelle collezioni
fact-access = Accesso
fact-embargo-until = Embargo fino al
fact-embargo-ended = Fine dell’embargo
fact-licence = Licenza
fact-rights = Diritti
fact-copyright = Diritto d’autore
fact-get-the-data = Ottieni i dati

## The rule of a collection

rule-heading = Regola
rule-everywhere = Contiene ogni scheda pubblicata per la quale { $condition }
rule-in-projects = Contiene ogni scheda pubblicata di { $projects } per la quale { $condition }
rule-certain-projects = alcuni progetti
rule-or = o
rule-value = valore
rule-is = il campo { $field } è { $values }
rule-is-one-of = il campo { $field } ha uno dei valori { $values }
rule-is-not = il campo { $field } non è { $values }
rule-is-none-of = il campo { $field } non ha nessuno dei valori { $values }
rule-none-holds = non vale nessuna di queste condizioni:
rule-one-holds = vale una di queste condizioni:
rule-all-hold = valgono tutte queste condizioni:

## The registry and its charts

registry-heading = Registro delle strutture di conservazione
registry-empty = Nessuna struttura è ancora registrata. Importa una descrizione in Latimer Core, oppure usa la mutation { $mutation }.
registry-summary =
    { $count ->
        [one] { $number } struttura conserva { $objects }.
       *[other] { $number } strutture conservano { $objects }.
    }
registry-objects =
    { $count ->
        [one] { $number } oggetto
       *[other] { $number } oggetti
    }
registry-facilities = Strutture
registry-collection = Collezione e istituzione
registry-ror = ID ROR
registry-not-counted = non contati
registry-withdrawn = La sua istituzione, { $institution }, è stata ritirata, quindi non è conteggiata nel registro.
chart-by-country = Per paese
chart-country = Paese
chart-by-continent = Per continente
chart-continent = Continente
chart-by-discipline = Per disciplina
chart-discipline = Disciplina
chart-by-level = Per livello di digitalizzazione
chart-level = Livello MIDS
chart-by-system = Per sistema di gestione
chart-system = Sistema
chart-mids =
    MIDS (Minimum Information about a Digital Specimen) indica quanto è completa la digitalizzazione di un
    oggetto. Il livello 0 è una semplice voce di catalogo, l’1 aggiunge un nome, il 2 luogo e data di raccolta e
    il 3 collegamenti ad altri dati. Gli oggetti non digitalizzati rientrano tra gli sconosciuti.
chart-warnings = Alcune cifre non erano utilizzabili così come fornite
chart-unknown = Sconosciuto
chart-none-known = Questo dato non è noto per nessun oggetto.
chart-largest = Il grafico mostra i { $shown } maggiori su { $number }. La tabella li contiene tutti.
chart-table = Tabella
chart-share = Quota
