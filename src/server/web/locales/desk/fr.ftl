# Machine-translated from en.ftl.
# The words of the desk, under the file that uses them first. The rules are those of ../en.ftl.

## base/layout

desk-overview = Vue d’ensemble
desk-find = Rechercher
desk-new = Nouveau
desk-import = Import
desk-bulk = Modifier en série
desk-proposals = Propositions
desk-batches = Lots
desk-incomplete = À compléter
desk-people = Personnes
desk-tokens = Jetons
desk-done-saved = Enregistré.
desk-done-unchanged = Rien n’a changé.
desk-done-created = Créé.
desk-done-published = Publié.
desk-done-withdrawn = Retiré.
desk-done-deleted = Le brouillon est supprimé.
desk-done-frozen = Voici la copie figée.
desk-done-restored = Restauré, sous forme de nouvelle version.
desk-done-merged = Fusion effectuée. Voici l’élément conservé.
desk-done-undone = Annulé. Ce lot a rétabli l’état antérieur.
desk-done-proposed = Proposition envoyée. Rien ne change tant que la rédaction ne l’a pas acceptée.
desk-done-suggested = Merci. La rédaction examinera votre suggestion.
desk-done-accepted = Proposition acceptée.
desk-done-returned = Proposition renvoyée à son auteur.
desk-done-rejected = Proposition close sans modification.
desk-done-revoked = Le jeton est révoqué.
desk-done-out = Votre session est fermée.
desk-sign-out = Se déconnecter
desk-name = Bureau
desk-not-allowed = Vous n’y avez pas accès
desk-not-found = L’adresse est peut-être erronée, ou vous n’avez pas le droit de voir son contenu.
desk-other-role = Il faut un autre rôle, ou un rôle dans un autre projet. Un administrateur peut vous l’attribuer.
desk-to-overview = Aller à la vue d’ensemble
desk-session-ended = Votre session a expiré
desk-sign-in-new-tab = Reconnectez-vous dans un nouvel onglet, puis revenez ici.
desk-kept = Votre saisie est conservée sur cette page.
desk-send-again = Envoyer à nouveau

## base/widgets

desk-none = Aucun élément.
desk-missing = Une valeur est requise.
desk-expected = Trouvé : { $found }, attendu : { $expected }.

## form/convert

desk-no-number = Saisissez un nombre, par exemple 12 ou 46.5.
desk-only-one = Ne remplissez qu’une de ces parties, et ajoutez une ligne pour l’autre.
desk-own-name = Donnez à chaque ligne un nom distinct.

## form/notes

desk-date-unread = Cette date n’est pas reconnue. Écrivez-la sous la forme 1897, 1897-08 ou 1897-08-14.
desk-understood = Interprétation : { $meaning }.
desk-dating-unread = Cette date n’est pas reconnue. Elle est conservée telle quelle, mais aucune recherche par date ne la trouve.
desk-or-later = { $date } ou après
desk-or-earlier = { $date } ou avant
desk-undated = sans date

## form/references

desk-candidates = Peut-être : { $names }

## form/render

desk-not-saved = Rien n’a encore été modifié
desk-show = Afficher
desk-more-fields = Autres champs
desk-required = obligatoire
desk-required-later = obligatoire pour publier
desk-language-of = Langue : { $name }
desk-property-name = Nom
desk-property-value = Valeur
desk-move-up = Monter : { $field }
desk-remove = Enlever : { $field }
desk-add-language = Ajouter une langue
desk-add = Ajouter
desk-yes = Oui
desk-no = Non

## form/state

desk-conflict = Quelqu’un d’autre a modifié ce champ entre-temps. Enregistrez à nouveau pour remplacer sa valeur par la vôtre. La sienne est :

## form/values

desk-and-more = et { $number } de plus
desk-before = Avant
desk-after = Après
desk-field = Champ
desk-is-new = nouveau

## pages/actions

desk-publish-effect = L’élément devient public, avec les brouillons qui lui appartiennent, et reçoit un identifiant citable. Il pourra être retiré, mais pas supprimé.
desk-publish = Publier
desk-withdraw-effect = L’élément disparaît de toutes les listes et ne peut plus être modifié. Son adresse demeure, et montre au public son nom et votre motif.
desk-withdraw = Retirer
desk-delete-effect = Le brouillon est supprimé, avec son historique.
desk-delete = Supprimer le brouillon
desk-move-effect = La notice reste dans ses collections et prend les droits d’accès de son nouveau jeu de données, sauf si elle a les siens.
desk-move = Déplacer vers un autre jeu de données
desk-freeze-effect = Une copie avec le contenu actuel est publiée. Elle peut être citée et ne change jamais. La collection elle-même reste telle quelle.
desk-freeze = Figer une copie

## pages/agents

desk-duplicates = Doublons possibles
desk-compare = Comparer
desk-merge = Fusionner
desk-merge-effect = Tous les renvois mèneront à l’élément que vous conservez, qui reçoit aussi les informations qui lui manquent. L’autre est retiré.
desk-named-by = Éléments qui y renvoient
desk-keep = Conserver
desk-keep-this = Conserver { $name }
desk-names-about = Ces noms ne sont cités que sous forme de texte. Liez un nom à une personne ou à une organisation, et toutes ses mentions y mèneront.
desk-link = Lier
desk-link-title = Lier le nom « { $name } »
desk-link-new = La personne n’existe pas encore ? Créez-la dans un nouvel onglet.

## pages/batches

desk-count-created =
    { $count ->
        [one] { $number } créé
       *[other] { $number } créés
    }
desk-count-updated =
    { $count ->
        [one] { $number } modifié
       *[other] { $number } modifiés
    }
desk-count-published =
    { $count ->
        [one] { $number } publié
       *[other] { $number } publiés
    }
desk-count-tombstoned =
    { $count ->
        [one] { $number } retiré
       *[other] { $number } retirés
    }
desk-count-deleted =
    { $count ->
        [one] { $number } supprimé
       *[other] { $number } supprimés
    }
desk-batch = Lot { $name }
desk-accepted-by = accepté par { $name }
desk-undoes = annule le lot { $name }
desk-batches-about = Chaque enregistrement, import ou proposition acceptée forme un lot, qui peut être annulé.
desk-changes = Modifications
desk-undone-by = Annulé par le lot { $name }
desk-undo = Annuler ce lot
desk-its-proposal = Sa proposition
desk-undo-effect = Ce qu’il a modifié est rétabli, et les modifications ultérieures d’autres champs demeurent. Ce qu’il a publié est retiré, et les brouillons qu’il a créés sont supprimés.
desk-undo-needs-admin = Son projet exige une relecture : seul un admin peut l’annuler.

## pages/bulk

desk-bulk-title = Modifier des notices en série
desk-bulk-about = Sélectionnez des notices, choisissez un champ, et voyez d’abord ce qui changerait.
desk-selected =
    { $count ->
        [one] { $number } notice sélectionnée
       *[other] { $number } notices sélectionnées
    }
desk-bulk-field = Champ à modifier
desk-go-on = Continuer
desk-bulk-note = { $name }, pour plusieurs notices
desk-bulk-replaces = La valeur ci-dessous remplace celle de chaque notice. Si vous la laissez vide, le champ est effacé.
desk-bulk-apply = Tout modifier

## pages/columns

desk-column = Colonne
desk-samples = Exemples de valeurs
desk-read-as = Lue comme
desk-column-id = Identifie la ligne
desk-columns-of = Les colonnes de { $name }
desk-column-detail = Rôle, type ou format

## pages/create

desk-new-umbrella-project = Nouveau projet-cadre
desk-new-project = Nouveau projet
desk-new-dataset = Nouveau jeu de données
desk-new-collection = Nouvelle collection
desk-new-record = Nouvelle notice
desk-new-person = Nouvelle personne
desk-new-organization = Nouvelle organisation
desk-new-title = Que souhaitez-vous décrire ?
desk-facility = Établissement
desk-facility-about = Une institution du registre, avec sa collection.
desk-save-draft = Enregistrer comme brouillon
desk-agents-public = Les personnes et les organisations n’ont pas de brouillon : ces informations sont publiques dès l’enregistrement.
desk-publish-accepted = Publier dès l’acceptation
desk-new-facility = Nouvel établissement

## pages/edit

desk-save = Enregistrer
desk-facility-collection = Sa collection dans son ensemble
desk-embargo-project = Jusqu’à la fin de l’embargo, le public voit le projet, mais rien de ce qui lui appartient.
desk-embargo-other = Jusqu’à la fin de l’embargo, le public voit la description, mais aucun lien vers les données.
desk-embargo = Embargo
desk-correction-of = Correction de { $name }
desk-back-to-page = Retour à la page
desk-suggest-nothing = Modifiez le champ erroné.
desk-suggest-lead = Corrigez ce qui est erroné. La rédaction lit votre suggestion avant toute publication.
desk-suggest-reason = Comment vous le savez, en une phrase
desk-suggest-send = Envoyer la suggestion
desk-for-good-asked = Avec des propriétés non modifiables, plus personne ne pourra modifier cette collection, et cela ne peut pas être annulé. Confirmez-le à la fin du formulaire.
desk-for-good = Figer ses propriétés pour de bon
desk-embargo-over = Ce jour est déjà arrivé : rien ne serait masqué. Indiquez-en un plus tardif, ou aucun.

## pages/editor

desk-proposal-title = Objet de la modification
desk-becomes-proposal = Ceci devient une proposition, soumise à la rédaction.
desk-propose-instead = Proposer plutôt
desk-cancel = Annuler
desk-changes-to = Modifications de { $name }
desk-nothing-to-propose = Il ne reste rien à proposer. Vous pouvez retirer la proposition.

## pages/entity

desk-fields = Champs
desk-actions = Actions
desk-import-here = Importer un tableau
desk-bulk-here = Modifier ses notices en série
desk-merge-with = Fusionner avec un doublon
desk-incomplete-here = Ce qui reste à y compléter
desk-names = Noms sans personne
desk-batches-here = Ses lots
desk-download = Ses notices en tableau
desk-download-help = Il contient les notices publiées. Modifiez-le, puis rechargez-le sous « Import ».

## pages/find

desk-find-placeholder = Un nom, un mot, un ID ou une cote
desk-any-kind = Toutes les catégories
desk-any-lifecycle = Publié ou non

## pages/history

desk-restore = Restaurer
desk-version-other = Son contenu, sa place ou ses réglages ont changé.

## pages/home

desk-no-role = Votre session est ouverte, mais votre compte n’a aucun rôle ici. Un administrateur peut lui en attribuer un.
desk-all = Tout voir
desk-your-projects = Vos projets
desk-drafts = Brouillons
desk-incomplete-unchecked = Rien parmi les éléments les plus anciens. La liste complète vérifie le reste.
desk-open-proposals = Propositions ouvertes
desk-recent-batches = Lots récents

## pages/imports

desk-import-about = Chargez un tableau ou un catalogue. Vous verrez d’abord comment il a été lu et ce qu’il changerait.
desk-files = Fichiers
desk-files-help = CSV, Excel ou OpenDocument avec vos propres en-têtes, une archive Darwin Core, ou du JSON dans un format que le logiciel fonds sait lire.
desk-upload = Charger et vérifier
desk-uploading = Chargement en cours
desk-recent-imports = Imports récents
desk-job-checked = Vérifié, non importé
desk-job-proposed = Proposé
desk-job-imported = Importé
desk-job-failed = Échec, rien n’a changé
desk-job-cancelled = Interrompu, rien n’a changé
desk-job-running = En cours

## pages/incomplete

desk-incomplete-about = Ce qui n’est pas conforme à son profil, en commençant par le plus ancien.
desk-checking = Rien d’incomplet jusqu’ici.
desk-check-on = Poursuivre la vérification

## pages/inherited

desk-generated = Généré : { $value }
desk-inherited = Hérité : { $value }
desk-holds-today = En vigueur aujourd’hui : { $value }
desk-from-contents = D’après son contenu : { $value }

## pages/jobs

desk-import-of = Import de { $name }
desk-refresh = Actualiser
desk-job-cancel = Interrompre
desk-some-changes = Quelques-unes des modifications
desk-options = Options
desk-recheck = Si vous avez modifié une colonne ou une option, une nouvelle vérification a lieu d’abord.
desk-do-import = Importer maintenant
desk-do-propose = Proposer
desk-check-again = Vérifier à nouveau
desk-upload-again = Les fichiers ne sont plus conservés. Chargez-les à nouveau.
desk-would-do = L’import donnerait ceci :
desk-count-unchanged =
    { $count ->
        [one] { $number } inchangé
       *[other] { $number } inchangés
    }
desk-goes-into = Jeu de données de destination
desk-warnings = Avertissements
desk-job-no-changes = L’import ne changerait rien.

## pages/members

desk-members-of = Le contenu de { $name }
desk-members-by-rule = Sa règle sélectionne ces éléments : on ne peut donc pas les changer à la main.
desk-members-proposed = Chaque modification devient une proposition, soumise à la rédaction.
desk-add-member = Ajouter à la collection
desk-new-inside = Nouvelle sous-collection
desk-no-position = Indiquez une position qui existe dans la liste.
desk-outside-object = Objet externe
desk-position = Position : { $field }
desk-move-to = Déplacer à cette position : { $field }
desk-move-down = Descendre : { $field }

## pages/preview

desk-preview-hidden = Le public ne verra pas cet élément, même publié : un embargo ou une restriction le masque.
desk-preview-about = Voici ce que verra le public. L’identifiant, ainsi que les brouillons contenus ou liés, apparaîtront une fois publiés.
desk-preview-contents = Sa publication publie aussi ceci. Sa page l’indiquera alors, avec les licences, les types de données et les auteurs.

## pages/proposals

desk-a-visitor = Un visiteur

## pages/review

desk-proposal = Proposition
desk-reviewed-by = Examinée par { $name }
desk-amend = Remanier
desk-check = Rechercher les conflits et les lacunes
desk-violations = Conflits et lacunes
desk-edit-count =
    { $count ->
        [one] Modifications de { $number } élément
       *[other] Modifications de { $number } éléments
    }
desk-changed-since = modifié entre-temps
desk-comment = Commentaire
desk-comment-help = Pour l’auteur. Obligatoire pour renvoyer ou rejeter. Ce qui n’est pas coché est écarté à l’acceptation.
desk-accept-rest = Tout accepter, sauf ce qui est décoché sur cette page
desk-accept = Accepter ce qui est coché
desk-return = Renvoyer à l’auteur
desk-reject = Rejeter
desk-take-back = Retirer la proposition
desk-comment-needed = Indiquez le motif dans le commentaire.
desk-nothing-ticked = Cochez ce que vous acceptez, ou rejetez la proposition.

## pages/rule

desk-rule-about = Avec une règle, la collection contient toute notice publiée qui y répond, y compris celles à venir. Si aucun test n’est choisi, elle n’a pas de règle.
desk-rule-preview = Afficher la sélection
desk-rule-selects =
    { $count ->
        [one] La règle sélectionne { $number } notice
       *[other] La règle sélectionne { $number } notices
    }

## pages/sign_in

desk-link-used = Ce lien a déjà servi, ou il a expiré.
desk-token-wrong = Ce jeton est inconnu, expiré ou révoqué.
desk-sign-in-broken = La connexion a été refusée ou a pris trop de temps. Veuillez réessayer.
desk-token = Jeton
desk-token-help = Un administrateur vous en fournit un, depuis le bureau ou avec { $command }.
desk-sign-in = Se connecter
desk-sign-in-title = Se connecter au bureau
desk-sign-in-provider = Se connecter avec votre compte
desk-sign-in-token = Utiliser un jeton

## pages/subject

desk-complete = Tout ce que demande le profil { $profile } est présent.
desk-lacks = Ce qui manque pour le profil { $profile }
desk-tab-summary = Synthèse
desk-edit = Modifier
desk-history = Historique
desk-preview = Aperçu
desk-tabs = Pages de cet élément
desk-public-page = Page publique

## pages/tokens

desk-revoke = Révoquer
desk-new-token = Nouveau jeton
desk-create-token = Créer le jeton
desk-all-projects = tous les projets
desk-until = jusqu’au { $moment }
desk-token-secret = Copiez-le maintenant. Il ne pourra plus être affiché.
desk-to-tokens = Retour aux jetons
desk-revoke-title = Révoquer le jeton { $name }
desk-revoke-effect = Il cesse aussitôt de fonctionner, et toute personne connectée avec lui est déconnectée. Cette action est irréversible.

## pages/harvests

desk-harvest-due = prochaine exécution { $moment }
desk-harvests = Moissons
desk-harvests-about = Une moisson tient à jour ici les métadonnées d’un autre catalogue.
desk-new-harvest = Nouvelle moisson
desk-harvest-remove-effect = Elle ne s’exécutera plus, et la liste de ses exécutions sera supprimée. Ce qu’elle a apporté reste.
desk-harvest-remove = Supprimer cette moisson
desk-harvest-run = Exécuter maintenant
desk-harvest-runs = Dernières exécutions

## pages/doi

desk-doi-draft = Réservé
desk-doi-findable = Trouvable
desk-doi-registered = Il se résout, mais n’est pas dans la recherche de DataCite
desk-doi-queued = Pas encore chez DataCite
desk-doi-register = Enregistrer un DOI
desk-doi-again = Envoyer de nouveau à DataCite
desk-doi-pending = une modification attend d’être envoyée
desk-doi-effect = Il sera cité par son DOI, et cela ne peut pas être annulé. Le DOI d’un brouillon est seulement réservé jusqu’à sa publication.
