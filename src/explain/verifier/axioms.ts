const VERIFIABLE_MODELS = ["sc", "tso", "pso", "wmo"] as const;

/** The models whose axioms the verifier knows. */
export type VerifiableModel = (typeof VERIFIABLE_MODELS)[number];

export function isVerifiable(model: unknown): model is VerifiableModel {
  return VERIFIABLE_MODELS.some((name) => name === model);
}
