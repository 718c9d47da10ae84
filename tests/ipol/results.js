// SPDX-License-Identifier: BSD-3-Clause
// Evaluates a DDL's expressions as IPOL's page does. It reads
// {ddl, forms: [params], info} and prints what each form and its result show.
// An expression that throws ends the program.

const { ddl, forms, info } = JSON.parse(require("fs").readFileSync(0, "utf8"));

function page(params) {
  const value = (code, idx) =>
    Function("params", "info", "idx", `return (${code})`)(params, info, idx);
  const shown = ({ visible = "true" }) => value(visible);
  const controls = ddl.params.filter(shown).map(({ id }) => id);
  const texts = [], files = [];
  for (const { type, contents } of info ? ddl.results.filter(shown) : []) {
    if (type === "file_download") files.push(...Object.values(contents));
    else if (type !== "gallery") texts.push(value(contents));
    else {
      for (const tab of Object.values(contents).filter(shown)) {
        for (let idx = 0; idx < value(tab.repeat ?? "1"); idx++) {
          files.push(...[tab.img].flat().map(
            (name) => (name.includes("'") ? value(name, idx) : name)));
        }
      }
    }
  }
  return { controls, files, text: texts.join(" ") };
}

console.log(JSON.stringify(forms.map(page)));
