# Machine-translated from en.ftl.

## Numbers and dates

format-thousands = { "\u202F" }
format-percent = { $whole },{ $tenths } %
format-date =
    { $count ->
        [1] 1er
       *[other] { $number }
    } { $month } { $year }
format-month =
    { $count ->
        [1] janvier
        [2] février
        [3] mars
        [4] avril
        [5] mai
        [6] juin
        [7] juillet
        [8] août
        [9] septembre
        [10] octobre
        [11] novembre
       *[12] décembre
    }
format-year-bc = { $year } av. J.-C.
format-north = N
format-south = S
format-east = E
format-west = O
format-area = ouest { $west }°, sud { $south }°, est { $east }°, nord { $north }°
format-quoted = « { $text } »

## Around every page

site-skip = Aller au contenu
site-navigation = Site
site-languages = Langue des pages
site-search = Recherche
site-registry = Registre
site-served-by = Publié avec fonds.
site-desk = Bureau de curation
site-apis = API et moissonnage

## Errors

error-not-found = Il n’y a rien ici
error-not-now = Cette page ne peut pas être affichée pour le moment
error-refused = Cette page ne peut pas être affichée
error-mistyped = L’adresse est peut-être erronée, ou son contenu n’est pas public. Essayez une recherche, ou partez de la { $home }.
error-home = page d’accueil
error-try-later = Veuillez réessayer plus tard.
error-over-limit = La requête dépasse une limite de ce serveur.
error-no-such-part = L’adresse désigne une partie de liste qui n’existe pas.
error-list-start = Aller au début de la liste
error-many-filters = Une recherche peut avoir { $number } filtres au plus.
error-year = Le paramètre { $name } doit être une année, par exemple 1920.
error-accept = L’en-tête Accept doit autoriser l’un de ces types : { $types }.

## Kinds and access

kind-umbrella-project = Projet-cadre
kind-project = Projet
kind-dataset = Jeu de données
kind-collection = Collection
kind-record = Notice
kind-person = Personne
kind-organization = Organisation
total-umbrella-projects =
    { $count ->
        [one] projet-cadre
       *[other] projets-cadres
    }
total-projects =
    { $count ->
        [one] projet
       *[other] projets
    }
total-datasets =
    { $count ->
        [one] jeu de données
       *[other] jeux de données
    }
total-collections =
    { $count ->
        [one] collection
       *[other] collections
    }
total-records =
    { $count ->
        [one] notice
       *[other] notices
    }
total-persons =
    { $count ->
        [one] personne
       *[other] personnes
    }
total-organizations =
    { $count ->
        [one] organisation
       *[other] organisations
    }
access-open = Libre
access-restricted = Restreint
access-embargoed = Sous embargo
access-metadata-only = Métadonnées seules
access-public = Public
access-not-public = Non public
access-heading = Accès et licences
access-withheld = Les données ne sont pas toutes accessibles au public.

## The home page

home-lead = Des projets, des jeux de données, des collections et des notices, et les personnes qui les font.
home-empty = Rien n’a encore été publié. Importez vos fichiers avec { $command }.
home-totals = Totaux
home-recent = Modifications récentes
home-graphiql = Explorer l’API GraphQL à l’adresse /graphql, avec des exemples.
home-rda = Lire et modifier les collections sous /v1.
home-oai = Moissonner en Dublin Core ou en DataCite.
home-data-json = Tous les jeux de données publics en DCAT-US.
home-sitemap = Toutes les pages, pour les moteurs de recherche.
home-registry = Les établissements de conservation et leurs fonds.

## Search

search-label = Mots à rechercher
search-placeholder = Noms, mots-clés, sujets
search-in-project = Rechercher dans ce projet
search-in-dataset = Rechercher dans ce jeu de données
search-in-collection = Rechercher dans cette collection
search-button = Rechercher
search-title = Recherche de { $text }
search-count =
    { $count ->
        [one] { $number } résultat
       *[other] { $number } résultats
    }
search-results = Résultats
search-fewer-words = Chaque mot doit figurer dans le résultat. Essayez avec moins de mots.
search-remove-filters = Retirer tous les filtres
search-remove-filter = (retirer ce filtre)
search-narrow = Affiner les résultats
search-filters = Filtres
search-active-filters = Filtres actifs
facet-kind = Catégorie
facet-type = Type de données
facet-keyword = Mot-clé
facet-language = Langue
facet-year = Année
facet-from = De
facet-until = À
facet-apply = Appliquer
facet-more = Plus
facet-agent = Personne ou organisation
facet-place = Lieu
facet-rights = Déclaration de droits
facet-identifier-type = Type d’identifiant

## Lists

paging-label = { $list } : pages
paging-position = { $first }–{ $last } sur { $number }
paging-previous = Précédent
paging-next = Suivant
list-umbrella-projects = Projets-cadres
list-projects = Projets
list-datasets = Jeux de données
list-collections = Collections
list-records = Notices
list-parts = Parties
list-members = Contenu
list-people = Personnes et unités
list-countries = Pays
list-contacts = Contacts
list-tree = Sous-collections
list-more-in = La suite dans { $name }
list-frozen = figée
list-withdrawn = retiré
role-credited = Contribution
role-funder = Financeur
role-partner = Partenaire
role-holder = Institution détentrice

## A landing page

landing-trail = Place dans la hiérarchie
landing-details = Détails
landing-more-details = Autres détails
landing-aside = Utilisation et historique
landing-edit = Modifier
landing-suggest = Proposer une correction
landing-cite = Citer
landing-export = Exporter
landing-query = Ouvrir sa requête dans GraphiQL
landing-versions = Versions
landing-version = Version { $version }
landing-earlier-versions = Les précédentes sont disponibles par GraphQL.
landing-first-version = Première version publique
landing-members-changed = Contenu ou réglages modifiés
landing-changed = Modifié : { $fields }
tombstone-date = Retiré le { $date }
tombstone-replaced = Remplacé par { $other }.
tombstone-duplicate = Doublon de { $other }.
tombstone-related = Voir aussi { $other }.
tombstone-cited = Ancienne citation

## The facts on a landing page

fact-identifier = Identifiant
fact-other-identifiers = Autres identifiants
fact-also-called = Autres noms
fact-local-identifiers = Identifiants locaux
fact-date = Date
fact-places = Lieux
fact-website = Site web
fact-in-short = En bref
fact-shortcode = Code court
fact-status = Statut
fact-ongoing = En cours
fact-finished = Terminé
fact-start = Début
fact-end = Fin
fact-disciplines = Disciplines
fact-periods = Périodes
fact-publications = Publications
fact-themes = Thèmes
fact-period = Période
fact-area = Zone
fact-links = Liens
fact-notes = Notes
fact-objects = Objets
fact-kept-in = Gérée avec
fact-provenance = Provenance
fact-size = Taille
fact-audience = Public visé
fact-publisher = Éditeur
fact-position = Fonction
fact-e-mail = E-mail
fact-address = Adresse
fact-elsewhere = Ailleurs
fact-data-dictionary = Dictionnaire de données
fact-created = Création
fact-published = Publication
fact-modified = Modification
fact-keywords = Mots-clés
fact-types-of-data = Types de données
fact-languages = Langues
fact-people = Personnes
fact-institution = Institution
fact-part-of = Fait partie de
fact-contact = Contact
fact-partners = Partenaires
fact-funding = Financement
fact-in-collections = Dans les collections
fact-access = Accès
fact-embargo-until = Embargo jusqu’au
fact-embargo-ended = Fin de l’embargo
fact-licence = Licence
fact-rights = Droits
fact-copyright = Droit d’auteur
fact-get-the-data = Obtenir les données

## The rule of a collection

rule-heading = Règle
rule-everywhere = Elle contient toute notice publiée pour laquelle { $condition }
rule-in-projects = Elle contient toute notice publiée de { $projects } pour laquelle { $condition }
rule-certain-projects = certains projets
rule-or = ou
rule-value = valeur
rule-is = le champ { $field } vaut { $values }
rule-is-one-of = le champ { $field } a l’une des valeurs { $values }
rule-is-not = le champ { $field } ne vaut pas { $values }
rule-is-none-of = le champ { $field } n’a aucune des valeurs { $values }
rule-none-holds = aucune de ces conditions n’est remplie :
rule-one-holds = l’une de ces conditions est remplie :
rule-all-hold = toutes ces conditions sont remplies :

## The registry and its charts

registry-heading = Registre des établissements de conservation
registry-empty = Aucun établissement n’est encore inscrit. Importez une description en Latimer Core, ou utilisez la mutation { $mutation }.
registry-summary =
    { $count ->
        [one] { $number } établissement conserve { $objects }.
       *[other] { $number } établissements conservent { $objects }.
    }
registry-objects =
    { $count ->
        [one] { $number } objet
       *[other] { $number } objets
    }
registry-facilities = Établissements
registry-collection = Collection et institution
registry-ror = Identifiant ROR
registry-not-counted = non comptés
registry-withdrawn = Son institution, { $institution }, a été retirée. Elle ne compte donc pas dans le registre.
chart-by-country = Par pays
chart-country = Pays
chart-by-continent = Par continent
chart-continent = Continent
chart-by-discipline = Par discipline
chart-discipline = Discipline
chart-by-level = Par niveau de numérisation
chart-level = Niveau MIDS
chart-by-system = Par système de gestion
chart-system = Système
chart-mids =
    MIDS (Minimum Information about a Digital Specimen) indique à quel point un objet est numérisé. Le niveau 0
    est une simple entrée de catalogue, le 1 ajoute un nom, le 2 le lieu et la date de collecte, et le 3 des liens
    vers d’autres données. Les objets non numérisés comptent parmi les inconnus.
chart-warnings = Certains chiffres n’ont pas pu être utilisés tels quels
chart-unknown = Inconnu
chart-none-known = Cette information n’est connue pour aucun objet.
chart-largest = Le graphique montre les { $shown } plus grands sur { $number }. Le tableau les contient tous.
chart-table = Tableau
chart-share = Part
