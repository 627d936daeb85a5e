// Drives notebooks in Chromium, for the browser tests and the screenshots.
import { existsSync, writeFileSync } from "node:fs";
import path from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
const OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
/** Cells out of sight are drawn too, and nothing pops up. */
const SETTINGS = {
  "@jupyterlab/notebook-extension:tracker": { windowingMode: "none" },
  "@jupyterlab/apputils-extension:notification": { fetchNews: "false" },
};
const PATIENCE_MS = 90_000;

/** The browser is `$CHROMIUM`, or one on the PATH. */
export async function launchBrowser() {
  const places = (process.env.PATH ?? "").split(path.delimiter).flatMap((folder) => NAMES.map((name) => path.join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? places.find((file) => existsSync(file));
  if (!executablePath)
    throw new Error("No Chromium is on the PATH. Install it, or set CHROMIUM to Chrome's or Chromium's program.");
  // Loaded here, because this file is also read before the packages are installed.
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath, args: OFFLINE });
}

/** They let a script reach the commands of the application. */
export const BROWSER_SERVER_ARGS = ["--LabApp.expose_app_in_browser=True", "--JupyterNotebookApp.expose_app_in_browser=True"];

export function writeNotebook(file, sources) {
  const cells = sources.map((source, at) => ({
    cell_type: "code",
    id: `cell-${at}`,
    metadata: {},
    execution_count: null,
    outputs: [],
    source,
  }));
  const kernelspec = { name: "millrace", display_name: "Millrace (TypeScript)", language: "typescript" };
  writeFileSync(file, JSON.stringify({ cells, metadata: { kernelspec }, nbformat: 4, nbformat_minor: 5 }));
}

/** A notebook of `startJupyter`'s folder, open in a page. Cells are named by a piece of their source. */
export class NotebookPage {
  #server;

  constructor(page, server) {
    this.page = page;
    this.#server = server;
  }

  /** `app` is `lab` or `notebook`; the other options are those of a Playwright page. */
  static async open(browser, server, file, { app = "lab", ...options } = {}) {
    const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...options });
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("dialog", (dialog) => dialog.accept());
    for (const [plugin, values] of Object.entries(SETTINGS))
      await page.request.put(`${server.url}lab/api/settings/${plugin}?token=${server.token}`, {
        data: { raw: JSON.stringify(values) },
      });
    const place = app === "lab" ? `lab/workspaces/${path.parse(file).name}/tree` : "notebooks";
    await page.goto(`${server.url}${place}/${file}?token=${server.token}`);
    const notebook = new NotebookPage(page, server);
    await notebook.#ready();
    return notebook;
  }

  cell(source) {
    return this.page.locator(".jp-CodeCell", { has: this.page.locator(".jp-InputArea-editor", { hasText: source }) }).first();
  }

  /** The cards of a cell that can be seen. */
  card(source) {
    return this.cell(source).locator(".millrace-card:visible");
  }

  async command(name, args = {}) {
    await this.page.evaluate(async ([id, given]) => void (await window.jupyterapp.commands.execute(id, given)), [name, args]);
  }

  /** Resolves when the cell has finished. */
  async run(source) {
    await this.#select(source);
    await this.command("notebook:run-cell");
  }

  /** Resolves when the cell has been sent. */
  async begin(source) {
    await this.#select(source);
    await this.page.evaluate(() => void window.jupyterapp.commands.execute("notebook:run-cell"));
  }

  async setTheme(theme) {
    await this.command("apputils:change-theme", { theme });
    await this.page.locator(`body[data-jp-theme-name="${theme}"]`).waitFor({ state: "attached" });
    await this.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
  }

  async saveAndReload() {
    await this.command("docmanager:save");
    await this.page.reload();
    await this.#ready();
  }

  /** Also shuts its kernel down. */
  async close() {
    const id = await this.page.evaluate(() => window.jupyterapp.shell.currentWidget.sessionContext.session?.id);
    await this.page.close();
    await fetch(`${this.#server.url}api/sessions/${id}?token=${this.#server.token}`, { method: "DELETE" });
  }

  async #select(source) {
    await this.page.evaluate((text) => {
      const { content } = window.jupyterapp.shell.currentWidget;
      const at = content.widgets.findIndex(({ model }) => model.type === "code" && model.sharedModel.getSource().includes(text));
      if (at < 0) throw new Error(`No cell holds ${text}`);
      content.deselectAll();
      content.activeCellIndex = at;
    }, source);
  }

  async #ready() {
    await this.page.waitForFunction(
      () => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === "idle",
    );
    await this.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
  }
}
