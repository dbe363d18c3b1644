# Machine-translated from en.ftl.
# The words of the desk, under the file that uses them first. The rules are those of ../en.ftl.

## base/layout

desk-overview = Übersicht
desk-find = Suchen
desk-new = Neu
desk-import = Import
desk-bulk = Massenänderung
desk-proposals = Vorschläge
desk-batches = Stapel
desk-incomplete = Unvollständiges
desk-people = Personen
desk-tokens = Tokens
desk-done-saved = Gespeichert.
desk-done-unchanged = Nichts hat sich geändert.
desk-done-created = Erstellt.
desk-done-published = Veröffentlicht.
desk-done-withdrawn = Zurückgezogen.
desk-done-deleted = Der Entwurf ist gelöscht.
desk-done-frozen = Dies ist die eingefrorene Kopie.
desk-done-restored = Als neue Version wiederhergestellt.
desk-done-merged = Zusammengeführt. Dieses Element wurde behalten.
desk-done-undone = Rückgängig gemacht. Dieser Stapel hat den früheren Stand wiederhergestellt.
desk-done-proposed = Vorgeschlagen. Nichts ändert sich, bis die Redaktion den Vorschlag annimmt.
desk-done-suggested = Vielen Dank. Die Redaktion wird Ihren Vorschlag prüfen.
desk-done-accepted = Angenommen.
desk-done-returned = Zur Überarbeitung zurückgegeben.
desk-done-rejected = Ohne Änderungen geschlossen.
desk-done-revoked = Das Token ist widerrufen.
desk-done-out = Sie sind abgemeldet.
desk-sign-out = Abmelden
desk-name = Arbeitsplatz
desk-not-allowed = Dafür fehlt Ihnen die Berechtigung
desk-not-found = Die Adresse ist vielleicht falsch geschrieben, oder Sie dürfen ihren Inhalt nicht sehen.
desk-other-role = Dafür braucht es eine andere Rolle oder eine in einem anderen Projekt. Die Administration kann sie Ihnen zuweisen.
desk-to-overview = Zur Übersicht
desk-session-ended = Ihre Sitzung ist abgelaufen
desk-sign-in-new-tab = Melden Sie sich in einem neuen Tab wieder an, und kehren Sie dann hierher zurück.
desk-kept = Ihre Eingaben bleiben auf dieser Seite erhalten.
desk-send-again = Erneut senden

## base/widgets

desk-none = Keine.
desk-missing = Ein Wert ist erforderlich.
desk-expected = Gefunden: { $found }, erwartet: { $expected }.

## form/convert

desk-no-number = Geben Sie eine Zahl ein, etwa 12 oder 46.5.
desk-only-one = Füllen Sie nur einen dieser Teile aus, und fügen Sie für den anderen eine Zeile hinzu.
desk-own-name = Geben Sie jeder Zeile einen eigenen Namen.

## form/notes

desk-date-unread = Das wird nicht als Datum erkannt. Schreiben Sie es als 1897, 1897-08 oder 1897-08-14.
desk-understood = Verstanden als { $meaning }.
desk-dating-unread = Das wird nicht als Datum erkannt. Es bleibt so erhalten, aber keine Suche nach Datum findet es.
desk-or-later = { $date } oder später
desk-or-earlier = { $date } oder früher
desk-undated = undatiert

## form/references

desk-candidates = Vielleicht: { $names }

## form/render

desk-not-saved = Noch wurde nichts geändert
desk-show = Anzeigen
desk-more-fields = Weitere Felder
desk-required = erforderlich
desk-required-later = zum Veröffentlichen erforderlich
desk-language-of = Sprache: { $name }
desk-property-name = Name
desk-property-value = Wert
desk-move-up = Nach oben: { $field }
desk-remove = Entfernen: { $field }
desk-add-language = Sprache hinzufügen
desk-add = Hinzufügen
desk-yes = Ja
desk-no = Nein

## form/state

desk-conflict = Jemand anderes hat dies inzwischen geändert. Speichern Sie erneut, um den anderen Wert durch Ihren zu ersetzen. Er lautet:

## form/values

desk-and-more = und { $number } mehr
desk-before = Vorher
desk-after = Nachher
desk-field = Feld
desk-is-new = neu

## pages/actions

desk-publish-effect = Das Element wird samt den zugehörigen Entwürfen öffentlich und erhält eine zitierfähige Kennung. Es kann später zurückgezogen, aber nicht gelöscht werden.
desk-publish = Veröffentlichen
desk-withdraw-effect = Das Element verschwindet aus allen Listen und lässt sich nicht mehr bearbeiten. Seine Adresse bleibt und zeigt öffentlich seinen Namen und Ihre Begründung.
desk-withdraw = Zurückziehen
desk-delete-effect = Der Entwurf wird samt seinem Verlauf gelöscht.
desk-delete = Entwurf löschen
desk-move-effect = Der Eintrag bleibt in seinen Sammlungen und übernimmt die Zugangsrechte des neuen Datensatzes, sofern er keine eigenen hat.
desk-move = In anderen Datensatz verschieben
desk-freeze-effect = Dies veröffentlicht eine Kopie mit dem heutigen Inhalt, die zitierfähig ist und sich nie ändert. Die Sammlung selbst bleibt, wie sie ist.
desk-freeze = Kopie einfrieren

## pages/agents

desk-duplicates = Mögliche Dubletten
desk-compare = Vergleichen
desk-merge = Zusammenführen
desk-merge-effect = Alle Verweise führen künftig zu dem Element, das Sie behalten. Es übernimmt auch die Angaben, die ihm fehlen. Das andere wird zurückgezogen.
desk-named-by = Elemente, die darauf verweisen
desk-keep = Behalten
desk-keep-this = { $name } behalten
desk-names-about = Diese Mitwirkenden sind nur als Text genannt. Verknüpfen Sie einen Namen mit einer Person oder Organisation, dann führen alle seine Nennungen dorthin.
desk-link = Verknüpfen
desk-link-title = Den Namen „{ $name }“ verknüpfen
desk-link-new = Noch nicht vorhanden? Erstellen Sie die Person in einem neuen Tab.

## pages/batches

desk-count-created = { $number } erstellt
desk-count-updated = { $number } geändert
desk-count-published = { $number } veröffentlicht
desk-count-tombstoned = { $number } zurückgezogen
desk-count-deleted = { $number } gelöscht
desk-batch = Stapel { $name }
desk-accepted-by = angenommen von { $name }
desk-undoes = macht Stapel { $name } rückgängig
desk-batches-about = Jedes Speichern, jeder Import und jeder angenommene Vorschlag ist ein Stapel und lässt sich rückgängig machen.
desk-changes = Änderungen
desk-undone-by = Rückgängig gemacht durch Stapel { $name }
desk-undo = Stapel rückgängig machen
desk-its-proposal = Zugehöriger Vorschlag
desk-undo-effect = Seine Änderungen werden zurückgesetzt, spätere Änderungen an anderen Feldern bleiben. Was er veröffentlicht hat, wird zurückgezogen, und die Entwürfe, die er erstellt hat, werden gelöscht.
desk-undo-needs-admin = Sein Projekt verlangt eine Prüfung, darum können nur Admins ihn rückgängig machen.

## pages/bulk

desk-bulk-title = Viele Einträge ändern
desk-bulk-about = Wählen Sie Einträge und ein Feld aus. Sie sehen vorab, was sich ändern würde.
desk-selected =
    { $count ->
        [one] { $number } Eintrag ist ausgewählt
       *[other] { $number } Einträge sind ausgewählt
    }
desk-bulk-field = Zu änderndes Feld
desk-go-on = Weiter
desk-bulk-note = { $name }, für viele Einträge
desk-bulk-replaces = Der Wert unten ersetzt in jedem Eintrag den bisherigen. Bleibt er leer, wird das Feld geleert.
desk-bulk-apply = Alle ändern

## pages/columns

desk-column = Spalte
desk-samples = Beispielwerte
desk-read-as = Gelesen als
desk-column-id = Identifiziert die Zeile
desk-columns-of = Die Spalten von { $name }
desk-column-detail = Rolle, Typ oder Schreibweise

## pages/create

desk-new-umbrella-project = Neues Dachprojekt
desk-new-project = Neues Projekt
desk-new-dataset = Neuer Datensatz
desk-new-collection = Neue Sammlung
desk-new-record = Neuer Eintrag
desk-new-person = Neue Person
desk-new-organization = Neue Organisation
desk-new-title = Was möchten Sie beschreiben?
desk-facility = Einrichtung
desk-facility-about = Eine Institution im Verzeichnis, mit ihrer Sammlung.
desk-save-draft = Als Entwurf speichern
desk-agents-public = Für Personen und Organisationen gibt es keine Entwürfe: Die Angaben sind öffentlich, sobald Sie speichern.
desk-publish-accepted = Bei Annahme veröffentlichen
desk-new-facility = Neue Einrichtung

## pages/edit

desk-save = Speichern
desk-facility-collection = Die Sammlung als Ganzes
desk-embargo-project = Bis zum Ende der Sperrfrist ist das Projekt öffentlich sichtbar, aber nichts, was dazu gehört.
desk-embargo-other = Bis zum Ende der Sperrfrist ist die Beschreibung öffentlich sichtbar, aber kein Link zu den Daten.
desk-embargo = Sperrfrist
desk-correction-of = Korrektur zu { $name }
desk-back-to-page = Zurück zur Seite
desk-suggest-nothing = Ändern Sie das Feld, das falsch ist.
desk-suggest-lead = Ändern Sie, was falsch ist. Die Redaktion liest Ihren Vorschlag, bevor etwas veröffentlicht wird.
desk-suggest-reason = Woher Sie das wissen, in einem Satz
desk-suggest-send = Vorschlag senden
desk-for-good-asked = Mit unveränderlichen Eigenschaften kann niemand diese Sammlung mehr bearbeiten, und das lässt sich nicht rückgängig machen. Bestätigen Sie es am Ende des Formulars.
desk-for-good = Ihre Eigenschaften endgültig festschreiben
desk-embargo-over = Dieser Tag ist schon da, es würde also nichts verborgen. Geben Sie einen späteren an, oder keinen.

## pages/editor

desk-proposal-title = Worum es bei der Änderung geht
desk-becomes-proposal = Daraus wird ein Vorschlag, über den die Redaktion entscheidet.
desk-propose-instead = Stattdessen vorschlagen
desk-cancel = Abbrechen
desk-changes-to = Änderungen an { $name }
desk-nothing-to-propose = Es bleibt nichts vorzuschlagen. Sie können den Vorschlag stattdessen zurückziehen.

## pages/entity

desk-fields = Felder
desk-actions = Aktionen
desk-import-here = Tabelle importieren
desk-bulk-here = Viele Einträge darin ändern
desk-merge-with = Mit einer Dublette zusammenführen
desk-incomplete-here = Was darin unvollständig ist
desk-names = Namen ohne Person
desk-batches-here = Zugehörige Stapel
desk-download = Einträge als Tabelle
desk-download-help = Sie enthält die veröffentlichten Einträge. Bearbeiten Sie sie, und laden Sie sie unter „Import“ wieder hoch.

## pages/find

desk-find-placeholder = Name, Wort, ID oder Signatur
desk-any-kind = Alle Arten
desk-any-lifecycle = Veröffentlicht oder nicht

## pages/history

desk-restore = Wiederherstellen
desk-version-other = Inhalt, Einordnung oder Einstellungen wurden geändert.

## pages/home

desk-no-role = Sie sind angemeldet, aber Ihr Konto hat hier keine Rolle. Die Administration kann ihm eine zuweisen.
desk-all = Alle
desk-your-projects = Ihre Projekte
desk-drafts = Entwürfe
desk-incomplete-unchecked = Nichts unter den ältesten Elementen. Die vollständige Liste prüft den Rest.
desk-open-proposals = Offene Vorschläge
desk-recent-batches = Letzte Stapel

## pages/imports

desk-import-about = Laden Sie eine Tabelle oder einen Katalog hoch. Sie sehen vorab, wie die Datei gelesen wurde und was sich ändern würde.
desk-files = Dateien
desk-files-help = CSV, Excel oder OpenDocument mit Ihren eigenen Spaltentiteln, ein Darwin-Core-Archiv oder JSON in einem Format, das fonds liest.
desk-upload = Hochladen und prüfen
desk-uploading = Wird hochgeladen
desk-recent-imports = Letzte Importe
desk-job-checked = Geprüft, nicht importiert
desk-job-proposed = Vorgeschlagen
desk-job-imported = Importiert
desk-job-failed = Fehlgeschlagen, nichts wurde geändert
desk-job-cancelled = Abgebrochen, nichts wurde geändert
desk-job-running = Läuft

## pages/incomplete

desk-incomplete-about = Was sein Profil nicht erfüllt, das Älteste zuerst.
desk-checking = Bisher ist nichts unvollständig.
desk-check-on = Weiter prüfen

## pages/inherited

desk-generated = Erzeugt: { $value }
desk-inherited = Geerbt: { $value }
desk-holds-today = Gilt heute: { $value }
desk-from-contents = Aus dem Inhalt: { $value }

## pages/jobs

desk-import-of = Import von { $name }
desk-refresh = Aktualisieren
desk-job-cancel = Abbrechen
desk-some-changes = Einige der Änderungen
desk-options = Optionen
desk-recheck = Wenn Sie eine Spalte oder eine Option geändert haben, wird zuerst erneut geprüft.
desk-do-import = Jetzt importieren
desk-do-propose = Vorschlagen
desk-check-again = Erneut prüfen
desk-upload-again = Die Dateien sind nicht mehr gespeichert. Laden Sie sie erneut hoch.
desk-would-do = Der Import würde Folgendes ergeben:
desk-count-unchanged = { $number } unverändert
desk-goes-into = Zieldatensatz
desk-warnings = Warnungen
desk-job-no-changes = Der Import würde nichts ändern.

## pages/members

desk-members-of = Der Inhalt von { $name }
desk-members-by-rule = Die Regel wählt diese Elemente aus, daher lassen sie sich nicht von Hand ändern.
desk-members-proposed = Aus jeder Änderung wird ein Vorschlag, über den die Redaktion entscheidet.
desk-add-member = Zur Sammlung hinzufügen
desk-new-inside = Neue Untersammlung
desk-no-position = Geben Sie eine Position an, die es in der Liste gibt.
desk-outside-object = Externes Objekt
desk-position = Position: { $field }
desk-move-to = An diese Position verschieben: { $field }
desk-move-down = Nach unten: { $field }

## pages/preview

desk-preview-hidden = Auch nach der Veröffentlichung ist das Element nicht öffentlich sichtbar: Eine Sperrfrist oder eine Einschränkung verbirgt es.
desk-preview-about = So wird das Element öffentlich aussehen. Seine Kennung und die Entwürfe darin und in seinem Umfeld erscheinen, sobald sie veröffentlicht sind.
desk-preview-contents = Mit ihm wird auch dies veröffentlicht. Seine Seite führt es dann auf, mit Lizenzen, Datentypen und Urhebern.

## pages/proposals

desk-a-visitor = Ein Gast

## pages/review

desk-proposal = Vorschlag
desk-reviewed-by = Geprüft von { $name }
desk-amend = Überarbeiten
desk-check = Auf Konflikte und Lücken prüfen
desk-violations = Konflikte und Lücken
desk-edit-count =
    { $count ->
        [one] Änderungen an { $number } Element
       *[other] Änderungen an { $number } Elementen
    }
desk-changed-since = inzwischen geändert
desk-comment = Kommentar
desk-comment-help = Für die vorschlagende Person. Zum Zurückgeben und Ablehnen erforderlich. Was nicht angehakt ist, entfällt bei der Annahme.
desk-accept-rest = Alles annehmen, bis auf das auf dieser Seite Abgewählte
desk-accept = Angehaktes annehmen
desk-return = Zur Überarbeitung zurückgeben
desk-reject = Ablehnen
desk-take-back = Zurücknehmen
desk-comment-needed = Nennen Sie den Grund im Kommentar.
desk-nothing-ticked = Haken Sie an, was Sie annehmen, oder lehnen Sie den Vorschlag ab.

## pages/rule

desk-rule-about = Mit einer Regel enthält die Sammlung jeden passenden veröffentlichten Eintrag, auch später hinzukommende. Ist keine Prüfung gewählt, hat sie keine Regel.
desk-rule-preview = Auswahl anzeigen
desk-rule-selects =
    { $count ->
        [one] Die Regel wählt { $number } Eintrag aus
       *[other] Die Regel wählt { $number } Einträge aus
    }

## pages/sign_in

desk-link-used = Dieser Link wurde schon verwendet oder ist abgelaufen.
desk-token-wrong = Dieses Token ist unbekannt, abgelaufen oder widerrufen.
desk-sign-in-broken = Die Anmeldung wurde abgelehnt oder hat zu lange gedauert. Bitte versuchen Sie es noch einmal.
desk-token = Token
desk-token-help = Die Administration stellt Ihnen eines aus, am Arbeitsplatz oder mit { $command }.
desk-sign-in = Anmelden
desk-sign-in-title = Am Arbeitsplatz anmelden
desk-sign-in-provider = Mit Ihrem Konto anmelden
desk-sign-in-token = Token verwenden

## pages/subject

desk-complete = Alles, was das Profil { $profile } verlangt, ist vorhanden.
desk-lacks = Was für das Profil { $profile } fehlt
desk-tab-summary = Überblick
desk-edit = Bearbeiten
desk-history = Verlauf
desk-preview = Vorschau
desk-tabs = Seiten dieses Elements
desk-public-page = Öffentliche Seite

## pages/tokens

desk-revoke = Widerrufen
desk-new-token = Neues Token
desk-create-token = Token erstellen
desk-all-projects = alle Projekte
desk-until = bis { $moment }
desk-token-secret = Kopieren Sie es jetzt. Es kann nicht noch einmal angezeigt werden.
desk-to-tokens = Zurück zu den Tokens
desk-revoke-title = Das Token { $name } widerrufen
desk-revoke-effect = Es wird sofort ungültig, und wer damit angemeldet ist, wird abgemeldet. Das lässt sich nicht rückgängig machen.

## pages/harvests

desk-harvest-due = nächster Lauf { $moment }
desk-harvests = Ernten
desk-harvests-about = Eine Ernte hält die Metadaten eines anderen Katalogs hier aktuell.
desk-new-harvest = Neue Ernte
desk-harvest-remove-effect = Sie läuft nicht mehr, und die Liste ihrer Läufe wird gelöscht. Was sie gebracht hat, bleibt.
desk-harvest-remove = Diese Ernte entfernen
desk-harvest-run = Jetzt ausführen
desk-harvest-runs = Letzte Läufe

## pages/doi

desk-doi-draft = Reserviert
desk-doi-findable = Auffindbar
desk-doi-registered = Auflösbar, aber nicht in der Suche von DataCite
desk-doi-queued = Noch nicht bei DataCite
desk-doi-register = DOI registrieren
desk-doi-again = Erneut an DataCite senden
desk-doi-pending = eine Änderung wartet auf den Versand
desk-doi-effect = Es wird künftig mit seinem DOI zitiert, und das lässt sich nicht rückgängig machen. Der DOI eines Entwurfs ist bis zur Veröffentlichung nur reserviert.
