import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import Slugger from "github-slugger";
import { ROOT } from "../support/world.js";
import { PAGES, tokensOf } from "./pages.js";

const plainText = (token) => token.tokens?.map(plainText).join("") ?? token.text;

function anchorsOf(page) {
  const slugger = new Slugger();
  return tokensOf(page, "heading").map((heading) => slugger.slug(plainText(heading)));
}

/** What is wrong with a link on that page, if anything. */
function faultOf(page, href) {
  if (/^[a-z][a-z+.-]*:/i.test(href)) return undefined;
  const [path, anchor] = href.split("#").map(decodeURIComponent);
  const target = path ? join(dirname(page), path) : page;
  if (target.startsWith("..") || !existsSync(join(ROOT, target))) return `${href}: there is no ${target}`;
  if (anchor && target.endsWith(".md") && !anchorsOf(target).includes(anchor))
    return `${href}: there is no such heading`;
}

describe("the docs' links", () => {
  for (const page of PAGES) {
    it(`lead somewhere in ${page}`, () => {
      const faults = tokensOf(page, "link", "image").flatMap(({ href }) => faultOf(page, href) ?? []);
      assert.ok(!faults.length, faults.join("\n"));
    });
  }

  it("are found wanting if the file or the heading is missing", () => {
    assert.match(faultOf("README.md", "docs/nowhere.md"), /there is no docs/);
    assert.match(faultOf("README.md", "#nowhere"), /no such heading/);
  });
});
