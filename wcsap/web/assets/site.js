// Conveniences only: every page works without this.
"use strict";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function enhanceMessages(form) {
  const boxes = all("input[name=id]", form);
  const master = one("#all");
  const update = () => {
    const count = boxes.filter((box) => box.checked).length;
    master.checked = count === boxes.length;
    master.indeterminate = count > 0 && !master.checked;
    one("#chosen").textContent = count ? `${count} selected` : "";
    for (const button of all(".bar button", form)) button.disabled = count === 0;
  };
  form.addEventListener("change", ({ target }) => {
    if (target === master) for (const box of boxes) box.checked = master.checked;
    update();
  });
  addEventListener("pageshow", update);
  master.parentElement.hidden = one(".keys").hidden = false;

  const rows = all("tbody tr", form);
  onKey((key) => {
    const at = rows.indexOf(document.activeElement.closest("tr"));
    const next = { j: rows[at + 1], k: rows[at - 1] }[key];
    if (next) one(".subject a", next).focus();
    if (key === "x" && at >= 0) boxes[at].click();
  });
}

function enhanceSettings(form) {
  const filter = one("#filter");
  filter.parentElement.hidden = false;
  filter.addEventListener("input", () => {
    const sought = filter.value.trim().toLowerCase();
    for (const row of all(".setting")) row.hidden = !row.firstElementChild.textContent.toLowerCase().includes(sought);
    for (const group of all(".group")) group.hidden = !one(".setting:not([hidden])", group);
    one(".chips").hidden = sought !== "";
  });
  const update = () => {
    for (const field of all("[name^='set.']", form))
      field.closest(".setting").classList.toggle("changed", field.value.trim() !== form.elements[`was.${field.id}`].value);
    const count = all(".changed").length;
    one("#changes").textContent = count ? `${count} changed` : "";
  };
  form.addEventListener("input", update);
  addEventListener("pageshow", update);
}

function enhanceEditor(editor) {
  const showPlace = () => {
    one("#place").textContent = `Line ${editor.value.slice(0, editor.selectionStart).split("\n").length}`;
  };
  for (const event of ["keyup", "click", "focus"]) editor.addEventListener(event, showPlace);

  const start = `${editor.getAttribute("aria-label")}:`;
  const complaint = one("#notice.bad")?.textContent ?? "";
  const line = complaint.startsWith(start) ? parseInt(complaint.slice(start.length), 10) : 0;
  if (!line) return;
  const lines = editor.value.split("\n");
  const from = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  editor.setSelectionRange(from, from + (lines[line - 1] ?? "").length);
  editor.focus({ preventScroll: true });
  editor.scrollTop = ((line - 4) * editor.scrollHeight) / lines.length;
}

function onKey(handle) {
  addEventListener("keydown", (event) => {
    const typing = event.target.matches("input:not([type=checkbox]), textarea, select");
    if (!typing && !event.ctrlKey && !event.metaKey && !event.altKey) handle(event.key, event);
  });
}

onKey((key, event) => {
  const search = one("input[type=search]");
  if (key !== "/" || !search) return;
  event.preventDefault();
  search.select();
});

const current = one(".side [aria-current]");
if (current) current.parentElement.scrollLeft = current.offsetLeft - (innerWidth - current.offsetWidth) / 2;
if (one("#messages")) enhanceMessages(one("#messages"));
if (one("#settings")) enhanceSettings(one("#settings"));
if (one("#text")) enhanceEditor(one("#text"));
