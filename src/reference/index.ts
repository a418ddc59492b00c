/** The scheme in plain, slow TypeScript, to read and to test against. It shares no code with the fast path, and checks no input. */
export {
  type ReferenceAxis,
  type ReferenceFunction,
  type ReferenceWall,
  referenceOperator,
  referencePoint,
} from "./operator.js";
export { referenceRk6 } from "./rk6.js";
