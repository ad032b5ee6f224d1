import { orderByResponseTimes } from "./dependencies.js";
import type { OrderModel } from "./model.js";
import { storeBufferModel } from "./store-buffer.js";

/**
 * Weak memory order: as PSO, and a load holds back only the accesses to its own address, and those
 * that were requested after its response came.
 */
export const model: OrderModel = storeBufferModel({
  loadBefore: "same-address",
  storeBeforeStores: "same-address",
  also: orderByResponseTimes,
});
