import { differentiate } from "../src/formula/differentiate.ts";
import { fold } from "../src/formula/expression.ts";
import { Scope } from "../src/problem/scope.ts";

const SIGNS = { add: "+", subtract: "-", multiply: "*", divide: "/", power: "^" };

/** The derivative of a smooth formula, as a formula. */
function derive(text, name) {
  const derivative = differentiate(new Scope([..."xyz"]).datum(`${text}`, "").expression, "xyzt".indexOf(name));
  return fold(derivative, (node, args) => {
    if (node.kind === "number" || node.kind === "variable") return `(${node.value ?? "xyzt"[node.index]})`;
    return SIGNS[node.kind]
      ? `(${args.join(SIGNS[node.kind])})`
      : `${node.kind === "negate" ? "-" : node.kind}(${args})`;
  });
}

/** A problem on the unit box with this exact solution. `walls` names the condition on each face in turn. */
export function manufactured(exact, { walls, k = 1, density = 1, velocity, reaction = "0" }) {
  const axes = [..."xyz".slice(0, walls.length / 2)];
  const conductivity = axes.map((_, i) => (Array.isArray(k) ? k[i] : k));
  const flow = axes.map((name, i) => `+(${velocity?.[i] ?? 0})*${derive(exact, name)}`).join("");
  const diffusion = axes.map((name, i) => `-${derive(`(${conductivity[i]})*${derive(exact, name)}`, name)}`).join("");
  const source = `${reaction} + ((${density})*(${derive(exact, "t")}${flow})${diffusion}-(${reaction.replace(/\bu\b/g, `(${exact})`)}))`;
  const condition = (kind, i) => {
    const slope = `${i % 2 ? "" : "-"}${derive(exact, axes[i >> 1])}`;
    const flux = `(${conductivity[i >> 1]})*${slope}`;
    return {
      periodic: kind,
      value: { value: exact },
      flux: { flux },
      convection: { convection: { coefficient: 20, ambient: `${exact}+${flux}/20` } },
      robin: { robin: { a: 2, b: 1, value: `2*(${exact})+${slope}` } },
    }[kind];
  };
  const boundary = Object.fromEntries(walls.map((kind, i) => [axes[i >> 1] + "-+"[i % 2], condition(kind, i)]));
  return {
    domain: axes.map(() => [0, 1]),
    material: { conductivity, density, specificHeat: 1 },
    velocity,
    initial: exact,
    exact,
    source,
    boundary,
  };
}
