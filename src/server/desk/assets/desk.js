// Adds comfort to the desk's forms, all of which work without it: look-ups as one types, rows that come and go
// without a new page, live previews, and progress.

/** @type {(wait: number, work: () => unknown) => () => void} */
function debounced(wait, work) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = window.setTimeout(work, wait);
  };
}

/** @type {<E extends Element>(type: new () => E, root: ParentNode | null | undefined, selector: string) => E | null} */
function find(type, root, selector) {
  const found = root?.querySelector(selector);
  return found instanceof type ? found : null;
}

/** @type {(response: Response) => Promise<Document>} */
const pageOf = async (response) => new DOMParser().parseFromString(await response.text(), "text/html");

/**
 * The page that pressing a button would give.
 * @param {HTMLButtonElement} button
 */
async function pressed(button) {
  const body = new URLSearchParams();
  for (const [name, value] of new FormData(button.form ?? undefined, button)) body.append(name, String(value));
  return pageOf(await fetch(button.form?.action ?? "", { method: "POST", body }));
}

/**
 * The answer for what a control has, unless more has been typed meanwhile.
 * @param {string} address
 * @param {HTMLInputElement} input
 */
async function lookUp(address, input) {
  const [url, text] = [new URL(address, location.href), input.value];
  url.searchParams.set("text", text.replace(/‹.*/, ""));
  const answer = await fetch(url)
    .then((response) => response.json())
    .catch(() => undefined);
  return input.value === text ? answer : undefined;
}

/** @typedef {{value: string, name: string, detail: string | null, beside?: Record<string, string>}} Suggestion */

/** @param {HTMLInputElement} input */
function offerSuggestions(input) {
  const list = Object.assign(document.createElement("ul"), {
    id: `${input.id}-options`,
    role: "listbox",
    hidden: true,
  });
  list.ariaLabel = input.ariaLabel ?? input.labels?.[0]?.textContent ?? "";
  input.removeAttribute("list");
  input.setAttribute("aria-controls", list.id);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.after(list);
  /** @type {Suggestion[]} */
  let options = [];
  let current = -1;

  /** @param {number} index */
  function mark(index) {
    current = index;
    for (const [own, item] of [...list.children].entries()) item.ariaSelected = String(own === index);
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", `${list.id}-${index}`);
  }

  /** @param {Suggestion[]} found */
  function show(found) {
    options = found;
    list.replaceChildren(
      ...found.map((option, index) => {
        const item = Object.assign(document.createElement("li"), { id: `${list.id}-${index}`, role: "option" });
        item.append(
          option.name,
          Object.assign(document.createElement("span"), { className: "meta", textContent: option.detail }),
        );
        // A click would come after the control has lost the focus.
        item.addEventListener("mousedown", (event) => {
          event.preventDefault();
          choose(option);
        });
        return item;
      }),
    );
    list.hidden = found.length === 0;
    input.ariaExpanded = String(!list.hidden);
    mark(-1);
  }

  /** @param {Suggestion} option */
  function choose(option) {
    input.value = option.value;
    for (const [name, value] of Object.entries(option.beside ?? {})) {
      const other = document.getElementById(input.id.replace(/[^.]+$/, name));
      if (other instanceof HTMLInputElement) other.value = value;
    }
    show([]);
    input.dispatchEvent(new Event("change", { bubbles: true }));
  }

  input.addEventListener(
    "input",
    debounced(150, async () => {
      const found = await lookUp(input.dataset.lookup ?? "", input);
      if (found && document.activeElement === input) show(found);
    }),
  );
  input.addEventListener("blur", () => show([]));
  input.addEventListener("keydown", (event) => {
    const marked = options[current];
    if (list.hidden) return;
    if (event.key === "ArrowDown") mark((current + 1) % options.length);
    else if (event.key === "ArrowUp") mark((Math.max(current, 0) + options.length - 1) % options.length);
    else if (event.key === "Enter" && marked) choose(marked);
    else if (["Enter", "Escape"].includes(event.key)) show([]);
    else return;
    event.preventDefault();
  });
}

/** @param {HTMLElement} note */
function readDates(note) {
  const input = document.getElementById(note.dataset.reads ?? "");
  if (!(input instanceof HTMLInputElement)) return;
  input.addEventListener(
    "input",
    debounced(200, async () => {
      // The server has escaped what it quotes.
      const html = await lookUp(note.dataset.url ?? "", input);
      if (html !== undefined) note.innerHTML = html;
    }),
  );
}

/** @param {HTMLButtonElement} button */
function previewLive(button) {
  const id = button.dataset.live ?? "";
  let latest = 0;
  const update = debounced(400, async () => {
    const own = ++latest;
    const fresh = (await pressed(button)).getElementById(id);
    if (fresh && own === latest) document.getElementById(id)?.replaceChildren(...fresh.childNodes);
  });
  for (const type of ["input", "change"]) button.form?.addEventListener(type, update);
}

/**
 * Follows a link by itself, and shows one part of the page that it leads to.
 * @param {HTMLAnchorElement} link
 */
async function goOn(link) {
  const id = link.dataset.continues ?? "";
  await new Promise((resolve) => setTimeout(resolve, link.href === location.href ? 700 : 0));
  const fresh = await fetch(link.href)
    .then(pageOf)
    .then(
      (page) => page.getElementById(id),
      () => null,
    );
  const [part, focused] = [document.getElementById(id), document.activeElement];
  if (!fresh || !part) return;
  const hadFocus = part.contains(focused);
  history.replaceState(null, "", link.href);
  part.replaceChildren(...fresh.childNodes);
  if (hadFocus) find(HTMLElement, part, focused?.localName ?? "a")?.focus();
  enhance(part);
}

/** @param {ParentNode} root */
function enhance(root) {
  for (const one of root.querySelectorAll("[data-lookup], [data-reads], [data-live], [data-continues]")) {
    if (one instanceof HTMLInputElement) offerSuggestions(one);
    else if (one instanceof HTMLButtonElement) previewLive(one);
    else if (one instanceof HTMLAnchorElement) goOn(one);
    else if (one instanceof HTMLElement) readDates(one);
  }
}

/**
 * The server makes the row, so that its markup is written once.
 * @param {HTMLButtonElement} button
 */
async function addRow(button) {
  const row = await pressed(button).then(
    (page) => page.querySelector("[data-added]"),
    () => null,
  );
  // Without a row, the page that the button gives says why.
  if (!row) return button.form?.requestSubmit(button);
  button.previousElementSibling?.append(row);
  enhance(row);
  find(HTMLElement, row, "[autofocus]")?.focus();
}

/** @param {HTMLButtonElement} button */
function changeRow(button) {
  const [row, form] = [button.closest("li"), button.form];
  if (button.name === "_up") {
    row?.previousElementSibling?.before(row);
    button.focus();
  } else {
    const add = row?.parentElement?.nextElementSibling;
    if (add instanceof HTMLElement) add.focus();
    row?.remove();
  }
  form?.dispatchEvent(new Event("change"));
}

/** @param {HTMLFormElement} form */
function upload(form) {
  const [request, bar] = [new XMLHttpRequest(), find(HTMLProgressElement, form, "progress")];
  request.upload.addEventListener("progress", ({ loaded, total }) =>
    Object.assign(bar ?? {}, { hidden: false, max: total, value: loaded }),
  );
  request.addEventListener("loadend", () => {
    if (request.status === 200) return location.assign(request.responseURL);
    // The refusal takes the place of an earlier one, and the form keeps its files.
    const page = new DOMParser().parseFromString(request.responseText, "text/html");
    const refusal = page.querySelector(".faults, main .lead");
    if (!refusal) return form.submit();
    form.querySelector(".faults")?.remove();
    form.prepend(Object.assign(refusal, { className: "faults", role: "alert" }));
    form.ariaBusy = null;
  });
  request.open("POST", form.action);
  request.send(new FormData(form));
}

// One row is added after another, since each gets the next index.
let adding = Promise.resolve();

document.addEventListener("click", (event) => {
  const button = event.target instanceof Element ? event.target.closest("button") : null;
  if (button?.name === "_add") adding = adding.then(() => addRow(button));
  else if (button?.name === "_up" || button?.name === "_remove") changeRow(button);
  else return;
  event.preventDefault();
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.method !== "post") return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  if ("upload" in form.dataset) {
    event.preventDefault();
    upload(form);
  } else {
    // The user may stop the request, or come back to this page.
    setTimeout(() => {
      form.ariaBusy = null;
    }, 3000);
  }
});

enhance(document);
