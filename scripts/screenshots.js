// `npm run screenshots`: runs the tutorials in JupyterLab, and saves the pictures of docs/images/.
import { cpSync } from "node:fs";
import path from "node:path";
import { installAndBuild, root, script } from "./project.js";
import { BROWSER_SERVER_ARGS, launchBrowser, NotebookPage } from "./services/browser.js";
import { startJupyter } from "./services/jupyter.js";

const image = (name) => ({ path: path.join(root, "docs", "images", `${name}.png`) });
/** The same on every machine. */
const FONTS =
  "body{--jp-ui-font-family:Arial,sans-serif;--jp-content-font-family:Arial,sans-serif}.jp-cell-toolbar{display:none}";
const SHARP = { deviceScaleFactor: 1.5 };

await script(async () => {
  installAndBuild();
  const server = await startJupyter(BROWSER_SERVER_ARGS);
  const browser = await launchBrowser().catch((error) => server.stop().then(() => Promise.reject(error)));
  try {
    cpSync(path.join(root, "notebooks"), server.folder, { recursive: true });
    await shoot(browser, server, "01-thermostat.ipynb", { width: 1080, height: 740 }, hero);
    await shoot(browser, server, "07-dashboard.ipynb", { width: 1080, height: 1200 }, dashboard);
  } finally {
    await browser.close();
    await server.stop();
  }
});

async function shoot(browser, server, file, viewport, scene) {
  const notebook = await NotebookPage.open(browser, server, file, { ...SHARP, viewport });
  await notebook.command("application:toggle-left-area");
  await notebook.page.addStyleTag({ content: FONTS });
  await scene(notebook);
  await notebook.close();
}

/** Waits until the timelines are full. */
function filled(card) {
  return card.getByText(/Batch (4\d|[5-9]\d|\d{3}) /).waitFor();
}

async function hero(notebook) {
  for (const source of ["function deliver", "setInterval", 'queryName("temps")']) await notebook.run(source);
  await filled(notebook.card('queryName("temps")'));
  await notebook.cell('queryName("temps")').evaluate((cell) => cell.scrollIntoView({ block: "end" }));
  await notebook.page.screenshot(image("hero"));
}

async function dashboard(notebook) {
  await notebook.command("notebook:run-all-cells");
  for (const source of ["--name by_city", "const hourly"]) await filled(notebook.card(source));
  const save = async (name, source) => {
    await notebook.cell(source).evaluate((cell) => cell.scrollIntoView({ block: "center" }));
    await notebook.cell(source).screenshot(image(name));
  };
  await save("stream-chart", "--name by_city");
  await save("why-empty", "const hourly");
  await save("live-sql", "select rank()");
  await notebook.setTheme("JupyterLab Dark");
  await save("dark", "const byProduct");
}
