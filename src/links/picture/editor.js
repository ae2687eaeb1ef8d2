// Lets a person correct links, and saves them as a gold file. It builds on page.js.
const statusLine = document.querySelector("#status");
// The lines of the gold file that the page was made with, by their numbers.
const earlierGold = JSON.parse(main.dataset.gold);
let picked = null;
let hasUnsavedWork = false;

const tokensOf = (token) => [...token.parentElement.children];
const isSource = (token) => token.parentElement.classList.contains("source");
const otherSide = (token) => token.closest(".pair").querySelector(isSource(token) ? ".target" : ".source");
const doneBox = (section) => section.querySelector("input");

// From the first correction on, a pair shows its gold links alone. They start as the earlier gold
// if it has any, and otherwise as the aligner's links.
function startCorrecting(section) {
  doneBox(section).checked = hasUnsavedWork = true;
  if (section.classList.contains("corrected")) return;
  section.classList.add("corrected");
  const hasGold = section.dataset.line in earlierGold;
  for (const line of section.querySelectorAll("line")) {
    if (hasGold && line.matches(".wrong")) line.remove();
    else line.setAttribute("class", line.matches(".allowed, .optional") ? "optional" : "link");
  }
}

function toggleLink(section, link) {
  startCorrecting(section);
  const old = section.querySelector(`line[data-link="${link}"]`);
  const isAdded = !old?.matches(".link");
  old?.remove();
  if (isAdded) {
    const picture = section.querySelector("svg");
    const line = picture.appendChild(document.createElementNS(picture.namespaceURI, "line"));
    line.setAttribute("class", "link");
    line.dataset.link = link;
    placeLines(section);
  }
  statusLine.textContent = `Line ${section.dataset.line}: ${isAdded ? "added" : "removed"} ${link}`;
}

function pick(token) {
  picked?.setAttribute("aria-pressed", "false");
  picked = token;
  picked?.setAttribute("aria-pressed", "true");
}

// Choosing a word on each side adds their link, or removes it.
function choose(token) {
  if (!picked || otherSide(picked) !== token.parentElement) return pick(token === picked ? null : token);
  const both = isSource(token) ? [token, picked] : [picked, token];
  toggleLink(token.closest("section"), both.map((it) => tokensOf(it).indexOf(it)).join("-"));
  pick(null);
  highlight(token);
}

// Each pair is one stop for the Tab key, and the arrows move within it.
function moveFocus(token) {
  token.closest(".pair").querySelector("[tabindex='0']").tabIndex = -1;
  token.tabIndex = 0;
  token.focus();
}

function nearestOnOtherSide(token) {
  const middle = (it) => it.offsetLeft + it.offsetWidth / 2;
  const distance = (it) => Math.abs(middle(it) - middle(token));
  return [...otherSide(token).children].reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

function goldFile() {
  const lines = [];
  for (const [number, links] of Object.entries(earlierGold)) lines[number - 1] = links;
  for (const section of main.querySelectorAll("section.corrected")) {
    if (!doneBox(section).checked) continue;
    const links = [...section.querySelectorAll("line")].map((line) =>
      line.dataset.link.replace("-", line.matches(".optional") ? "?" : "-"),
    );
    links.sort(new Intl.Collator("en", { numeric: true }).compare);
    // An empty line would mean that the pair is not annotated.
    lines[section.dataset.line - 1] = links.join(" ") || "0?0";
  }
  return Array.from(lines, (links) => `${links ?? ""}\n`).join("");
}

function save() {
  const anchor = document.createElement("a");
  anchor.href = URL.createObjectURL(new Blob([goldFile()], { type: "text/plain" }));
  anchor.download = "corrected.gold";
  anchor.click();
  hasUnsavedWork = false;
  statusLine.textContent = `Saved ${anchor.download}`;
}

for (const token of main.querySelectorAll("bdi")) {
  token.tabIndex = token.matches(".source > :first-child") ? 0 : -1;
  token.setAttribute("role", "button");
}
main.addEventListener("click", ({ target }) => {
  if (target.matches("bdi")) {
    moveFocus(target);
    choose(target);
  } else if (target.matches("line")) {
    const section = target.closest("section");
    startCorrecting(section);
    target.remove();
    statusLine.textContent = `Line ${section.dataset.line}: removed ${target.dataset.link}`;
  }
});
main.addEventListener("change", ({ target: box }) => {
  hasUnsavedWork = true;
  if (box.checked) startCorrecting(box.closest("section"));
});
main.addEventListener("focusin", ({ target }) => highlight(target.closest("bdi")));
document.addEventListener("keydown", (event) => {
  const token = event.target.closest("bdi");
  const step = (rightward) => {
    const isForward = rightward === (token.parentElement.dir === "ltr");
    moveFocus((isForward ? token.nextElementSibling : token.previousElementSibling) ?? token);
  };
  if (event.key === "s" && (event.ctrlKey || event.metaKey)) save();
  else if (event.key === "Escape") pick(null);
  else if (!token) return;
  else if (event.key === "Enter" || event.key === " ") choose(token);
  else if (event.key === "ArrowRight" || event.key === "ArrowLeft") step(event.key === "ArrowRight");
  else if (event.key === "ArrowUp" || event.key === "ArrowDown") moveFocus(nearestOnOtherSide(token));
  else return;
  event.preventDefault();
});
document.querySelector("#save").addEventListener("click", save);
addEventListener("beforeunload", (event) => hasUnsavedWork && event.preventDefault());
