import type { OrderModel } from "./model.js";
import { storeBufferModel } from "./store-buffer.js";

/** Partial store order: as TSO, and stores to different addresses may pass each other. */
export const model: OrderModel = storeBufferModel({
  loadBefore: "all",
  storeBeforeStores: "same-address",
});
