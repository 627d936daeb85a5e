// Cards as a person sees them: in Chromium, in stock JupyterLab and Notebook 7.
import { copyFileSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { BROWSER_SERVER_ARGS, launchBrowser, NotebookPage, writeNotebook } from "../../scripts/services/browser.js";
import { startJupyter } from "../../scripts/services/jupyter.js";

vi.setConfig({ testTimeout: 240_000 });
const PATIENT = { timeout: 90_000 };
const MARKUP = '<img src=x onerror="window.hacked=1"><b>bold</b>';
const MATHS = "$5 and $6, \\(x\\)";
const CELLS = [
  `spark.readStream.schema("word string").json("words").groupBy("word").count()
    .writeStream.format("memory").queryName("counts").outputMode("complete").start()`,
  "%%sql --live --chart bar\nselect * from counts",
  "%%sql\nselect word as plain from counts",
  'console.log("began"); await new Promise(() => {})',
];

let server;
let browser;
let files = 0;

beforeAll(async () => {
  server = await startJupyter(BROWSER_SERVER_ARGS);
  browser = await launchBrowser();
  mkdirSync(path.join(server.folder, "words"));
});

afterAll(async () => {
  await browser?.close();
  await server?.stop();
});

function say(word: string): void {
  writeFileSync(path.join(server.folder, ".next"), JSON.stringify({ word }));
  renameSync(path.join(server.folder, ".next"), path.join(server.folder, "words", `${files++}.json`));
}

function open(file: string, options?: object): Promise<NotebookPage> {
  writeNotebook(path.join(server.folder, file), CELLS);
  return NotebookPage.open(browser, server, file, options);
}

const shows = (place, text: string) => place.getByText(text, { exact: true }).waitFor();
const stopButton = (notebook) => notebook.cell("readStream").getByRole("button", { name: "Stop", exact: true });

test("in the first tutorial the table changes after its cell has finished", async () => {
  const file = "01-thermostat.ipynb";
  copyFileSync(new URL(`../../notebooks/${file}`, import.meta.url), path.join(server.folder, file));
  const notebook = await NotebookPage.open(browser, server, file);
  for (const source of ["function deliver", "setInterval", 'queryName("temps")']) await notebook.run(source);
  const lastWindow = notebook.card('queryName("temps")').locator("tbody tr:last-child td:first-child");
  const before = await lastWindow.innerText();
  await expect.poll(async () => (await lastWindow.innerText()) > before, PATIENT).toBe(true);
  await notebook.close();
});

describe("JupyterLab", () => {
  let notebook;
  let card;
  beforeAll(async () => {
    notebook = await open("lab.ipynb");
    card = notebook.card("readStream");
    await notebook.run("readStream");
    await notebook.run("--live");
    await stopButton(notebook).waitFor();
  });
  afterAll(() => notebook?.close());

  test("a card keeps its height as the first rows come, and the chart stops waiting", async () => {
    const height = () => notebook.cell("readStream").evaluate((cell) => cell.offsetHeight);
    await card.getByText("No files have been read").waitFor();
    await notebook.card("--live").getByAltText("Waiting for data").waitFor();
    const before = await height();
    say("first");
    await shows(card, "first");
    expect(await height()).toBe(before);
    await notebook.card("--live").getByAltText("bar chart of count by word").waitFor();
  });

  test("markup and dollar signs stay text, in a card, a table and a chart", async () => {
    for (const word of [MARKUP, MATHS]) say(word);
    for (const word of [MARKUP, MATHS]) await shows(card, word);
    await notebook.run("as plain");
    for (const word of [MARKUP, MATHS]) await shows(notebook.cell("as plain"), word);
    const isDrawn = (image) => image.naturalWidth > 0 && atob(image.src.split(",")[1]).includes("&lt;img");
    await expect.poll(() => notebook.card("--live").locator("img").evaluate(isDrawn), PATIENT).toBe(true);
    expect(await notebook.page.evaluate(() => [window.hacked, document.querySelector("mjx-container")])).toEqual([
      undefined,
      null,
    ]);
  });

  test("the card takes the colours of both themes", async () => {
    const brightness = () =>
      notebook.page.evaluate(() => {
        const cell = [...document.querySelectorAll(".millrace-card td")].find((one) => one.offsetHeight > 0);
        return Number(/\d+/.exec(getComputedStyle(cell).color)[0]);
      });
    await notebook.setTheme("JupyterLab Dark");
    await expect.poll(brightness, PATIENT).toBeGreaterThan(200);
    await notebook.setTheme("JupyterLab Light");
    await expect.poll(brightness, PATIENT).toBeLessThan(60);
  });

  test("a saved notebook has the last frame, and after a reload the card is live again", async () => {
    await notebook.saveAndReload();
    const [saved] = JSON.parse(readFileSync(path.join(server.folder, "lab.ipynb"), "utf8")).cells[0].outputs;
    expect(saved.data["text/html"].join("")).toContain(">first<");
    say("reloaded");
    await shows(card, "reloaded");
    expect(await card.count()).toBe(1);
  });

  test("Stop works while another cell runs", async () => {
    await notebook.begin("began");
    await shows(notebook.cell("began").locator(".jp-OutputArea"), "began");
    await stopButton(notebook).click();
    await shows(card, "● stopped");
    await stopButton(notebook).waitFor({ state: "detached" });
    expect(await notebook.cell("began").locator(".jp-InputPrompt").innerText()).toContain("*");
  });

  test("after a restart of the kernel, a new card has its button", async () => {
    await notebook.page.evaluate(() => window.jupyterapp.shell.currentWidget.sessionContext.restartKernel());
    await notebook.run("readStream");
    await shows(card, "● running");
    await stopButton(notebook).waitFor();
  });

  test("an untrusted copy, on another kernel, shows the last frame with its drawings", async () => {
    const text = readFileSync(path.join(server.folder, "lab.ipynb"), "utf8");
    writeFileSync(path.join(server.folder, "copy.ipynb"), text.replace("began", "edited"));
    const copy = await NotebookPage.open(browser, server, "copy.ipynb");
    for (const word of ["first", MARKUP, MATHS]) await shows(copy.card("readStream"), word);
    for (const source of ["readStream", "--live"])
      await expect
        .poll(
          () =>
            copy
              .card(source)
              .locator("img")
              .first()
              .evaluate((image) => image.naturalWidth),
          PATIENT,
        )
        .toBeGreaterThan(0);
    expect(await copy.card("readStream").evaluate((element) => element.style.borderRadius)).toBe("8px");
    await copy.close();
  });
});

test("Notebook 7 updates a card, draws a chart and stops a query", async () => {
  const notebook = await open("seven.ipynb", { app: "notebook" });
  await notebook.run("readStream");
  await notebook.run("--live");
  say("seven");
  await shows(notebook.card("readStream"), "seven");
  await notebook.card("--live").getByAltText("bar chart of count by word").waitFor();
  await stopButton(notebook).click();
  await shows(notebook.card("readStream"), "● stopped");
  await notebook.close();
});
