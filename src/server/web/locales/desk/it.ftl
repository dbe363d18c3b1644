# Machine-translated from en.ftl.
# The words of the desk, under the file that uses them first. The rules are those of ../en.ftl.

## base/layout

desk-overview = Panoramica
desk-find = Cerca
desk-new = Nuovo
desk-import = Importa
desk-bulk = Modifica in blocco
desk-proposals = Proposte
desk-batches = Lotti
desk-incomplete = Da completare
desk-people = Persone
desk-tokens = Token
desk-done-saved = Salvato.
desk-done-unchanged = Non è cambiato nulla.
desk-done-created = Creato.
desk-done-published = Pubblicato.
desk-done-withdrawn = Ritirato.
desk-done-deleted = La bozza è stata eliminata.
desk-done-frozen = Questa è la copia congelata.
desk-done-restored = Ripristinato come nuova versione.
desk-done-merged = Unione eseguita. Questo è l’elemento mantenuto.
desk-done-undone = Annullato. Questo lotto ha ripristinato lo stato precedente.
desk-done-proposed = Proposta inviata. Non cambia nulla finché la redazione non la accetta.
desk-done-suggested = Grazie. La redazione esaminerà il tuo suggerimento.
desk-done-accepted = Proposta accettata.
desk-done-returned = Proposta rinviata all’autore.
desk-done-rejected = Proposta chiusa senza modifiche.
desk-done-revoked = Il token è stato revocato.
desk-done-out = La sessione è chiusa.
desk-sign-out = Esci
desk-name = Scrivania
desk-not-allowed = Non hai l’autorizzazione necessaria
desk-not-found = Forse l’indirizzo è errato, oppure non puoi vederne il contenuto.
desk-other-role = Serve un altro ruolo, o un ruolo in un altro progetto. Un amministratore può assegnartelo.
desk-to-overview = Vai alla panoramica
desk-session-ended = La sessione è scaduta
desk-sign-in-new-tab = Accedi di nuovo in un’altra scheda del browser, poi torna qui.
desk-kept = Ciò che hai scritto resta in questa pagina.
desk-send-again = Invia di nuovo

## base/widgets

desk-none = Nessun elemento.
desk-missing = Serve un valore.
desk-expected = Trovato: { $found }, atteso: { $expected }.

## form/convert

desk-no-number = Inserisci un numero, per esempio 12 o 46.5.
desk-only-one = Compila una sola di queste parti e aggiungi una riga per l’altra.
desk-own-name = Dai a ogni riga un nome diverso.

## form/notes

desk-date-unread = Questa data non è riconosciuta. Scrivila come 1897, 1897-08 o 1897-08-14.
desk-understood = Interpretazione: { $meaning }.
desk-dating-unread = Questa data non è riconosciuta. Resta così com’è scritta, ma nessuna ricerca per data la trova.
desk-or-later = { $date } o dopo
desk-or-earlier = { $date } o prima
desk-undated = senza data

## form/references

desk-candidates = Forse: { $names }

## form/render

desk-not-saved = Non è ancora stato modificato nulla
desk-show = Mostra
desk-more-fields = Altri campi
desk-required = obbligatorio
desk-required-later = obbligatorio per pubblicare
desk-language-of = Lingua: { $name }
desk-property-name = Nome
desk-property-value = Valore
desk-move-up = Sposta su: { $field }
desk-remove = Rimuovi: { $field }
desk-add-language = Aggiungi una lingua
desk-add = Aggiungi
desk-yes = Sì
desk-no = No

## form/state

desk-conflict = Nel frattempo qualcun altro ha modificato questo campo. Salva di nuovo per sostituire il suo valore con il tuo. Il suo è:

## form/values

desk-and-more = e { $number } in più
desk-before = Prima
desk-after = Dopo
desk-field = Campo
desk-is-new = nuovo

## pages/actions

desk-publish-effect = L’elemento diventa pubblico, insieme alle bozze che gli appartengono, e riceve un identificativo citabile. In seguito potrà essere ritirato, ma non eliminato.
desk-publish = Pubblica
desk-withdraw-effect = L’elemento scompare da tutti gli elenchi e non è più modificabile. Il suo indirizzo resta e mostra al pubblico il nome e la tua motivazione.
desk-withdraw = Ritira
desk-delete-effect = La bozza viene eliminata, con la sua cronologia.
desk-delete = Elimina la bozza
desk-move-effect = La scheda resta nelle sue collezioni e assume i diritti di accesso del nuovo dataset, se non ne ha di propri.
desk-move = Sposta in un altro dataset
desk-freeze-effect = Viene pubblicata una copia con il contenuto attuale, che si può citare e non cambia mai. La collezione resta com’è.
desk-freeze = Congela una copia

## pages/agents

desk-duplicates = Possibili duplicati
desk-compare = Confronta
desk-merge = Unisci
desk-merge-effect = Tutti i rimandi porteranno all’elemento che mantieni, che riceve anche i dati che gli mancano. L’altro viene ritirato.
desk-named-by = Elementi che vi rimandano
desk-keep = Mantieni
desk-keep-this = Mantieni { $name }
desk-names-about = Questi nomi sono citati solo come testo. Collega un nome a una persona o a un’organizzazione, e tutte le sue menzioni porteranno lì.
desk-link = Collega
desk-link-title = Collega il nome «{ $name }»
desk-link-new = La persona non c’è ancora? Creala in un’altra scheda del browser.

## pages/batches

desk-count-created =
    { $count ->
        [one] { $number } creato
       *[other] { $number } creati
    }
desk-count-updated =
    { $count ->
        [one] { $number } modificato
       *[other] { $number } modificati
    }
desk-count-published =
    { $count ->
        [one] { $number } pubblicato
       *[other] { $number } pubblicati
    }
desk-count-tombstoned =
    { $count ->
        [one] { $number } ritirato
       *[other] { $number } ritirati
    }
desk-count-deleted =
    { $count ->
        [one] { $number } eliminato
       *[other] { $number } eliminati
    }
desk-batch = Lotto { $name }
desk-accepted-by = accettato da { $name }
desk-undoes = annulla il lotto { $name }
desk-batches-about = Ogni salvataggio, importazione o proposta accettata è un lotto e si può annullare.
desk-changes = Modifiche
desk-undone-by = Annullato dal lotto { $name }
desk-undo = Annulla questo lotto
desk-its-proposal = La sua proposta
desk-undo-effect = Ciò che ha modificato viene ripristinato, e le modifiche successive ad altri campi restano. Ciò che ha pubblicato viene ritirato, e le bozze che ha creato vengono eliminate.
desk-undo-needs-admin = Il suo progetto richiede una revisione, quindi solo un admin può annullarlo.

## pages/bulk

desk-bulk-title = Modifica schede in blocco
desk-bulk-about = Seleziona le schede, scegli un campo e guarda prima che cosa cambierebbe.
desk-selected =
    { $count ->
        [one] { $number } scheda selezionata
       *[other] { $number } schede selezionate
    }
desk-bulk-field = Campo da modificare
desk-go-on = Continua
desk-bulk-note = { $name }, per più schede
desk-bulk-replaces = Il valore qui sotto sostituisce quello di ogni scheda. Se lo lasci vuoto, il campo viene svuotato.
desk-bulk-apply = Modifica tutte

## pages/columns

desk-column = Colonna
desk-samples = Valori di esempio
desk-read-as = Letta come
desk-column-id = Identifica la riga
desk-columns-of = Le colonne di { $name }
desk-column-detail = Ruolo, tipo o formato

## pages/create

desk-new-umbrella-project = Nuovo progetto quadro
desk-new-project = Nuovo progetto
desk-new-dataset = Nuovo dataset
desk-new-collection = Nuova collezione
desk-new-record = Nuova scheda
desk-new-person = Nuova persona
desk-new-organization = Nuova organizzazione
desk-new-title = Che cosa vuoi descrivere?
desk-facility = Struttura
desk-facility-about = Un’istituzione del registro, con la sua collezione.
desk-save-draft = Salva come bozza
desk-agents-public = Persone e organizzazioni non hanno bozze: questi dati sono pubblici appena li salvi.
desk-publish-accepted = Pubblica all’accettazione
desk-new-facility = Nuova struttura

## pages/edit

desk-save = Salva
desk-facility-collection = La collezione nel suo insieme
desk-embargo-project = Fino alla fine dell’embargo il pubblico vede il progetto, ma nulla di ciò che gli appartiene.
desk-embargo-other = Fino alla fine dell’embargo il pubblico vede la descrizione, ma nessun collegamento ai dati.
desk-embargo = Embargo
desk-correction-of = Correzione a { $name }
desk-back-to-page = Torna alla pagina
desk-suggest-nothing = Modifica il campo errato.
desk-suggest-lead = Correggi ciò che è errato. La redazione legge il tuo suggerimento prima di pubblicarlo.
desk-suggest-reason = Come lo sai, in una frase
desk-suggest-send = Invia il suggerimento
desk-for-good-asked = Con proprietà non modificabili nessuno potrà più modificare questa collezione, e ciò non si può annullare. Confermarlo in fondo al modulo.
desk-for-good = Fissarne le proprietà per sempre
desk-embargo-over = Questo giorno è già arrivato, quindi nulla verrebbe nascosto. Indicarne uno successivo, o nessuno.

## pages/editor

desk-proposal-title = Oggetto della modifica
desk-becomes-proposal = Diventa una proposta, da sottoporre alla redazione.
desk-propose-instead = Invia come proposta
desk-cancel = Annulla
desk-changes-to = Modifiche a { $name }
desk-nothing-to-propose = Non resta nulla da proporre. È possibile ritirare la proposta.

## pages/entity

desk-fields = Campi
desk-actions = Azioni
desk-import-here = Importa una tabella
desk-bulk-here = Modifica le sue schede in blocco
desk-merge-with = Unisci a un duplicato
desk-incomplete-here = Che cosa resta da completare
desk-names = Nomi senza persona
desk-batches-here = I suoi lotti
desk-download = Le sue schede in tabella
desk-download-help = Contiene le schede pubblicate. Modificala e ricaricala da «Importa».

## pages/find

desk-find-placeholder = Un nome, una parola, un ID o una segnatura
desk-any-kind = Tutte le categorie
desk-any-lifecycle = Pubblicato o no

## pages/history

desk-restore = Ripristina
desk-version-other = Sono cambiati il contenuto, la posizione o le impostazioni.

## pages/home

desk-no-role = Hai effettuato l’accesso, ma il tuo account qui non ha un ruolo. Un amministratore può assegnarne uno.
desk-all = Vedi tutto
desk-your-projects = I tuoi progetti
desk-drafts = Bozze
desk-incomplete-unchecked = Nulla tra gli elementi più vecchi. L’elenco completo controlla il resto.
desk-open-proposals = Proposte aperte
desk-recent-batches = Lotti recenti

## pages/imports

desk-import-about = Carica una tabella o un catalogo. Vedrai prima come è stato letto il file e che cosa cambierebbe.
desk-files = File
desk-files-help = CSV, Excel o OpenDocument con le tue intestazioni, un archivio Darwin Core, oppure JSON in un formato che fonds sa leggere.
desk-upload = Carica e controlla
desk-uploading = Caricamento in corso
desk-recent-imports = Importazioni recenti
desk-job-checked = Controllato, non importato
desk-job-proposed = Proposto
desk-job-imported = Importato
desk-job-failed = Non riuscito, non è cambiato nulla
desk-job-cancelled = Interrotto, non è cambiato nulla
desk-job-running = In corso

## pages/incomplete

desk-incomplete-about = Ciò che non è conforme al proprio profilo, a partire dal più vecchio.
desk-checking = Finora nulla è incompleto.
desk-check-on = Continua il controllo

## pages/inherited

desk-generated = Generato: { $value }
desk-inherited = Ereditato: { $value }
desk-holds-today = In vigore oggi: { $value }
desk-from-contents = Dal contenuto: { $value }

## pages/jobs

desk-import-of = Importazione di { $name }
desk-refresh = Aggiorna
desk-job-cancel = Interrompi
desk-some-changes = Alcune delle modifiche
desk-options = Opzioni
desk-recheck = Se hai modificato una colonna o un’opzione, prima viene ripetuto il controllo.
desk-do-import = Importa ora
desk-do-propose = Proponi
desk-check-again = Controlla di nuovo
desk-upload-again = I file non sono più conservati. Caricali di nuovo.
desk-would-do = L’importazione darebbe questo risultato:
desk-count-unchanged =
    { $count ->
        [one] { $number } invariato
       *[other] { $number } invariati
    }
desk-goes-into = Dataset di destinazione
desk-warnings = Avvisi
desk-job-no-changes = L’importazione non cambierebbe nulla.

## pages/members

desk-members-of = Il contenuto di { $name }
desk-members-by-rule = Questi elementi sono selezionati dalla regola, quindi non si possono cambiare a mano.
desk-members-proposed = Ogni modifica diventa una proposta, da sottoporre alla redazione.
desk-add-member = Aggiungi alla collezione
desk-new-inside = Nuova sottocollezione
desk-no-position = Indicare una posizione presente nell’elenco.
desk-outside-object = Oggetto esterno
desk-position = Posizione: { $field }
desk-move-to = Sposta in questa posizione: { $field }
desk-move-down = Sposta giù: { $field }

## pages/preview

desk-preview-hidden = Il pubblico non vedrà questo elemento nemmeno dopo la pubblicazione: lo nasconde un embargo o una limitazione.
desk-preview-about = Ecco come lo vedrà il pubblico. L’identificativo e le bozze contenute o collegate compariranno dopo la pubblicazione.
desk-preview-contents = Pubblicandolo si pubblica anche quanto segue. La sua pagina lo elencherà, con licenze, tipi di dati e autori.

## pages/proposals

desk-a-visitor = Un visitatore

## pages/review

desk-proposal = Proposta
desk-reviewed-by = Esaminata da { $name }
desk-amend = Rielabora
desk-check = Controlla conflitti e lacune
desk-violations = Conflitti e lacune
desk-edit-count =
    { $count ->
        [one] Modifiche a { $number } elemento
       *[other] Modifiche a { $number } elementi
    }
desk-changed-since = modificato nel frattempo
desk-comment = Commento
desk-comment-help = Per l’autore. È obbligatorio per rinviare o respingere. Ciò che non è spuntato viene scartato all’accettazione.
desk-accept-rest = Accetta tutto, tranne ciò che non è spuntato in questa pagina
desk-accept = Accetta ciò che è spuntato
desk-return = Rinvia all’autore
desk-reject = Respingi
desk-take-back = Ritira la proposta
desk-comment-needed = Indica il motivo nel commento.
desk-nothing-ticked = Spunta ciò che accetti, oppure respingi la proposta.

## pages/rule

desk-rule-about = Con una regola, la collezione contiene ogni scheda pubblicata che la soddisfa, anche quelle future. Se non scegli un criterio, non ha una regola.
desk-rule-preview = Mostra la selezione
desk-rule-selects =
    { $count ->
        [one] La regola seleziona { $number } scheda
       *[other] La regola seleziona { $number } schede
    }

## pages/sign_in

desk-link-used = Questo collegamento è già stato usato o è scaduto.
desk-token-wrong = Questo token è sconosciuto, scaduto o revocato.
desk-sign-in-broken = L’accesso è stato rifiutato o ha richiesto troppo tempo. Riprova.
desk-token = Token
desk-token-help = Te lo fornisce un amministratore, dalla scrivania o con { $command }.
desk-sign-in = Accedi
desk-sign-in-title = Accedi alla scrivania
desk-sign-in-provider = Accedi con il tuo account
desk-sign-in-token = Usa un token

## pages/subject

desk-complete = C’è tutto ciò che il profilo { $profile } richiede.
desk-lacks = Che cosa manca per il profilo { $profile }
desk-tab-summary = Riepilogo
desk-edit = Modifica
desk-history = Cronologia
desk-preview = Anteprima
desk-tabs = Pagine di questo elemento
desk-public-page = Pagina pubblica

## pages/tokens

desk-revoke = Revoca
desk-new-token = Nuovo token
desk-create-token = Crea il token
desk-all-projects = tutti i progetti
desk-until = fino al { $moment }
desk-token-secret = Copialo ora. Non potrà più essere mostrato.
desk-to-tokens = Torna ai token
desk-revoke-title = Revoca il token { $name }
desk-revoke-effect = Smette subito di funzionare, e chi lo ha usato per accedere viene disconnesso. L’operazione non si può annullare.

## pages/harvests

desk-harvest-due = prossima esecuzione { $moment }
desk-harvests = Raccolte
desk-harvests-about = Una raccolta mantiene aggiornati qui i metadati di un altro catalogo.
desk-new-harvest = Nuova raccolta
desk-harvest-remove-effect = Non verrà più eseguita e l’elenco delle sue esecuzioni sarà eliminato. Ciò che ha portato resta.
desk-harvest-remove = Rimuovi questa raccolta
desk-harvest-run = Esegui ora
desk-harvest-runs = Ultime esecuzioni

## pages/doi

desk-doi-draft = Riservato
desk-doi-findable = Reperibile
desk-doi-registered = Si risolve, ma non è nella ricerca di DataCite
desk-doi-queued = Non ancora presso DataCite
desk-doi-register = Registra un DOI
desk-doi-again = Invia di nuovo a DataCite
desk-doi-pending = una modifica attende di essere inviata
desk-doi-effect = Sarà citato con il suo DOI, e ciò non si può annullare. Il DOI di una bozza è solo riservato fino alla pubblicazione.
