// jest's Node environment, with fast access to the built-in globals.
import { runInContext } from "node:vm";
import { TestEnvironment } from "jest-environment-node";

/** Fake timers replace `Date` and the timer functions on the global object, so those must not be listed. */
const BUILT_INS = [
  ...["Array", "Boolean", "JSON", "Map", "Math", "Number", "Object", "Reflect", "Set", "String", "Symbol"],
  ...["DataView", "Float32Array", "Float64Array", "Int16Array", "Int32Array", "Int8Array"],
  ...["Uint16Array", "Uint32Array", "Uint8Array", "WeakMap", "WeakSet", "isFinite", "isNaN"],
];

export default class FastGlobalsEnvironment extends TestEnvironment {
  constructor(config, context) {
    super(config, context);
    // Each lookup on the sandbox's global object calls a C++ interceptor. Script-scoped constants take precedence over
    // it in every module, packages included.
    runInContext(`const { ${BUILT_INS.join(", ")} } = globalThis;`, this.getVmContext());
  }
}
