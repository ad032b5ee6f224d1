import type { OrderModel } from "./model.js";
import { storeBufferModel } from "./store-buffer.js";

/** Total store order: a load may pass earlier stores, and nothing else is reordered. */
export const model: OrderModel = storeBufferModel({
  loadBefore: "all",
  storeBeforeStores: "all",
});
