// The rules that keep modules/ portable, preloadable and within what the chip has. docs/architecture.md gives the reasons.
import path from "node:path";

const MODULES = path.resolve(import.meta.dirname, "../modules") + path.sep;

const importsOnlyItself = {
  meta: { messages: { outside: "The firmware imports only its own files." } },
  create(context) {
    function check({ source }) {
      if (!source) return;
      const name = String(source.value);
      const isOwn = name.startsWith(".") && path.resolve(path.dirname(context.filename), name).startsWith(MODULES);
      if (!isOwn) context.report({ node: source, messageId: "outside" });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

function runsWhileLoading(node) {
  for (let { parent } = node; parent; parent = parent.parent) {
    if (/Function/.test(parent.type) || (parent.type === "PropertyDefinition" && !parent.static)) return false;
  }
  return true;
}

const calleeOf = ({ callee }) => (callee?.object ? `${callee.object.name}.${callee.property.name}` : callee?.name);
const isFreezing = (node) => ["frozen", "Object.freeze"].includes(calleeOf(node));

/** `frozen` reaches all the way down, and `Object.freeze` only its argument. */
function isFrozen({ parent }, nested = false) {
  if (/^TS(As|Satisfies)Expression$/.test(parent.type)) return isFrozen(parent, nested);
  if (["Property", "ObjectExpression", "ArrayExpression"].includes(parent.type)) return isFrozen(parent, true);
  return nested ? calleeOf(parent) === "frozen" : isFreezing(parent);
}

const noModuleState = {
  meta: { messages: { mutable: "The chip keeps modules in flash, so {{what}} cannot be at module level." } },
  create(context) {
    function forbid(what, applies = () => true) {
      return (node) => {
        if (runsWhileLoading(node) && applies(node)) context.report({ node, messageId: "mutable", data: { what } });
      };
    }
    return {
      VariableDeclaration: forbid("a variable", (node) => node.kind !== "const"),
      "PropertyDefinition[static=true], StaticBlock": forbid("a static field"),
      ImportNamespaceSpecifier: forbid("a namespace object", ({ parent }) => parent.importKind !== "type"),
      "NewExpression, TSEnumDeclaration": forbid("an instance"),
      "ObjectExpression, ArrayExpression": forbid("an unfrozen object", (node) => !isFrozen(node)),
      CallExpression: forbid("a call's result", (node) => !isFreezing(node) && !isFrozen(node)),
      "Literal[regex]": forbid("a RegExp with state", (node) => /[gy]/.test(node.regex.flags)),
    };
  },
};

/** The counterpart of `strip` in hosts/nrf52/manifest.json, and of hosts/nrf52/engine/. */
const LEFT_OUT = {
  "BinaryExpression[operator='**'], AssignmentExpression[operator='**=']": "the ** operator",
  TryStatement: "catching of exceptions",
  ":function[async=true], ImportExpression": "promises",
  ":function[generator=true]": "generators",
  "Literal[regex], MemberExpression[property.name=/^(match|matchAll|search)$/]": "regular expressions",
  "Literal[bigint], Identifier[name=/^Big(Int|Int64Array|Uint64Array)$/]": "BigInt",
  "Identifier[name=/^(parseFloat|toFixed|toExponential|toPrecision)$/]": "reading or printing of fractions",
  "MemberExpression[property.name=/^(sort|toSorted)$/]": "sorting of typed arrays",
  "Identifier[name=/^(Atomics|Proxy|SharedArrayBuffer|eval)$/]": "such built-in",
};

const onlyWhatTheChipHas = {
  meta: { messages: { missing: "The chip's engine has no {{what}}, and would restart here." } },
  create(context) {
    // What runs while a module loads runs on the PC that links the image, which has all of JavaScript.
    const forbid = (what) => (node) => {
      const runsOnChip = /Function/.test(node.type) || !runsWhileLoading(node);
      if (runsOnChip) context.report({ node, messageId: "missing", data: { what } });
    };
    return Object.fromEntries(Object.entries(LEFT_OUT).map(([selector, what]) => [selector, forbid(what)]));
  },
};

export default {
  rules: {
    "imports-only-itself": importsOnlyItself,
    "no-module-state": noModuleState,
    "only-what-the-chip-has": onlyWhatTheChipHas,
  },
};
