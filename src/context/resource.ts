/** Something that belongs to exactly one context, which releases it. Releasing twice is harmless. */
export interface Resource {
  release(): void
}

/** The resources of one owner. */
export class ResourceScope {
  /** Most owners have only one, which is not worth a list. */
  #oldest: Resource | undefined
  #newer: Resource[] | undefined

  get ownsResources(): boolean {
    return this.#oldest !== undefined
  }

  own<R extends Resource>(resource: R): R {
    if (this.#oldest === undefined) this.#oldest = resource
    else if (this.#newer === undefined) this.#newer = [resource]
    else this.#newer.push(resource)
    return resource
  }

  /** Releases a resource before its owner ends, so that a long life does not collect them. */
  releaseEarly(resource: Resource): void {
    const index = this.#newer?.lastIndexOf(resource) ?? -1
    if (index >= 0) this.#newer?.splice(index, 1)
    else if (this.#oldest === resource) this.#oldest = this.#newer?.shift()
    else return
    resource.release()
  }

  /** Newest first. If one throws, the rest are still owned, and the next call goes on with them. */
  releaseAll(): void {
    while (this.#oldest !== undefined) {
      const newest = this.#newer?.pop()
      const resource = newest ?? this.#oldest
      if (newest === undefined) this.#oldest = undefined
      resource.release()
    }
  }
}
