// The task browser of a report. The details of a task come as HTML, with users' text escaped.
"use strict";

const TASKS_ON_A_PAGE = 20;
// The cells of a task in the list.
const COLUMNS = [
  "experiment", "instance", "method", "parameters", "status", "objective", "bound", "seconds",
];
const STATUS = COLUMNS.indexOf("status");
const FIRST_NUMBER = COLUMNS.indexOf("objective");

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter((child) => child !== null && child !== undefined));
  return node;
}

// A script element's data is JSON, in gzip, in Base64.
function unpack(script) {
  const bytes = Uint8Array.from(atob(script.textContent), (letter) => letter.charCodeAt(0));
  const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(json).json();
}

function tableCells(tag, values) {
  return values.map((value, column) => {
    const className = column >= FIRST_NUMBER ? "number" : "";
    return element(tag, { className, title: value ?? "" }, value);
  });
}

// The list of one campaign's tasks, and the details of the chosen one. Tasks go by their index.
class TaskBrowser {
  constructor(root, tasks) {
    this.tasks = tasks;
    this.searchTexts = tasks.map(
      (task) => task.cells.slice(0, FIRST_NUMBER).join(" ").toLowerCase());
    this.chunks = root.querySelectorAll(".chunk");
    this.matching = [...tasks.keys()];
    this.firstShown = 0;
    this.chosen = null;

    this.count = element("span");
    this.body = element("tbody");
    this.detail = element("div", { className: "detail" });
    const head = element("thead", {}, element("tr", {}, tableCells("th", COLUMNS)));
    const list = element("div", { className: "scroll" }, element("table", {}, head, this.body));
    root.append(this.controls(), list, this.detail);
    this.showList();
  }

  controls() {
    const search = element("input", {
      type: "search",
      placeholder: "Filter by words, such as: exact theta=0.5",
      ariaLabel: "Filter",
      oninput: (event) => this.filter(event.target.value),
    });
    const previous = element("button", { onclick: () => this.turn(-TASKS_ON_A_PAGE) }, "Previous");
    const next = element("button", { onclick: () => this.turn(TASKS_ON_A_PAGE) }, "Next");
    return element("div", { className: "controls" }, search, previous, next, this.count);
  }

  filter(text) {
    const words = text.toLowerCase().split(/\s+/);
    this.matching = [...this.tasks.keys()].filter(
      (index) => words.every((word) => this.searchTexts[index].includes(word)));
    this.firstShown = 0;
    this.showList();
  }

  turn(step) {
    const first = this.firstShown + step;
    if (first >= 0 && first < this.matching.length) {
      this.firstShown = first;
      this.showList();
    }
  }

  showList() {
    const total = this.matching.length;
    const end = Math.min(this.firstShown + TASKS_ON_A_PAGE, total);
    this.count.textContent = `${Math.min(this.firstShown + 1, total)} to ${end} of ${total}`;
    const shown = this.matching.slice(this.firstShown, end);
    this.body.replaceChildren(...shown.map((index) => this.listRow(index)));
  }

  listRow(index) {
    const { cells } = this.tasks[index];
    const node = element("tr", { tabIndex: 0 }, tableCells("td", cells));
    node.classList.toggle("chosen", index === this.chosen);
    node.classList.toggle("failed", cells[STATUS].startsWith("failed"));
    node.onclick = () => this.choose(index);
    node.onkeydown = (event) => {
      if (event.key === "Enter") {
        this.choose(index);
      }
    };
    return node;
  }

  async choose(index) {
    this.chosen = index;
    // Making the list again would take the focus from its row.
    for (const [place, row] of [...this.body.children].entries()) {
      row.classList.toggle("chosen", this.matching[this.firstShown + place] === index);
    }
    const { chunk, position } = this.tasks[index];
    const details = await unpack(this.chunks[chunk]);
    // The user may have chosen another task meanwhile.
    if (this.chosen === index) {
      this.detail.innerHTML = details[position];
    }
  }
}

async function startBrowser(root) {
  const tasks = await unpack(root.querySelector(".index"));
  const browser = new TaskBrowser(root, tasks);
  if (tasks.length > 0) {
    await browser.choose(0);
  }
}

for (const root of document.querySelectorAll(".browser")) {
  startBrowser(root);
}
