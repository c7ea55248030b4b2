/** Something that belongs to exactly one context, which releases it. Releasing twice is harmless. */
export interface Resource {
  release(): void
}

/** The resources of one owner. */
export class ResourceScope {
  #resources: Resource[] | undefined

  get ownsResources(): boolean {
    return this.#resources !== undefined && this.#resources.length > 0
  }

  own<R extends Resource>(resource: R): R {
    if (this.#resources === undefined) this.#resources = [resource]
    else this.#resources.push(resource)
    return resource
  }

  /** Releases a resource before its owner ends, so that a long life does not collect them. */
  releaseEarly(resource: Resource): void {
    const index = this.#resources?.lastIndexOf(resource) ?? -1
    if (index < 0) return
    this.#resources?.splice(index, 1)
    resource.release()
  }

  /** Newest first. If one throws, the rest are still owned, and the next call goes on with them. */
  releaseAll(): void {
    for (let resource = this.#resources?.pop(); resource !== undefined; resource = this.#resources?.pop()) {
      resource.release()
    }
  }
}
