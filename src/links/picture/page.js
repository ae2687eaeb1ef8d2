"use strict";
const main = document.querySelector("main");

// The source and target token that a line joins.
function ends(line) {
  const [source, , target] = line.closest(".pair").children;
  const [i, j] = line.dataset.link.split("-");
  return [source.children[i], target.children[j]];
}

// Measures everything before it moves anything, so that the page is laid out only once.
function placeLines(within) {
  const placed = [...within.querySelectorAll("line")].map((line) => {
    const left = line.closest(".pair").getBoundingClientRect().left;
    const boxes = ends(line).map((token) => token.getBoundingClientRect());
    return [line, boxes.map((box) => box.left + box.width / 2 - left)];
  });
  for (const [line, [x1, x2]] of placed) {
    for (const [name, value] of Object.entries({ x1, x2, y1: "2%", y2: "98%" })) {
      line.setAttribute(name, value);
    }
  }
}

let lit = [];
function highlight(token) {
  for (const element of lit) element.classList.remove("lit", "pointed");
  lit = [];
  if (!token) return;
  const pair = token.closest(".pair");
  const lines = [...pair.querySelectorAll("line:not(.hidden)")];
  const touching = lines.filter((line) => ends(line).includes(token));
  lit = [token, ...touching, ...touching.flatMap(ends)];
  for (const element of lit) element.classList.add("lit");
  pair.classList.add("pointed");
  lit.push(pair);
}

function sortPairs(worstFirst) {
  const byLine = (a, b) => a.line - b.line;
  const byErrors = (a, b) => b.aer - a.aer || b.errors - a.errors || byLine(a, b);
  const order = worstFirst ? byErrors : byLine;
  for (const section of [...main.children].sort((a, b) => order(a.dataset, b.dataset))) {
    main.append(section);
  }
  scrollTo(0, 0);
}

document.addEventListener("pointerover", (event) => highlight(event.target.closest("bdi")));
document.querySelector("form").addEventListener("change", ({ target: box }) => {
  if (box.id === "worst") return sortPairs(box.checked);
  for (const line of main.querySelectorAll("line." + box.name)) {
    line.classList.toggle("hidden", !box.checked);
  }
});
placeLines(main);
