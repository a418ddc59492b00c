export { addTerm, clearTerms, describeAxis, recordBytes } from "./plan";
export { rk6Steps } from "./rk6";
export { settle } from "./settle";
export { sweep } from "./sweep";
export { describeLane } from "./team";
