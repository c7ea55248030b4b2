/** Bytes too long for a node, in a linked list of pages that never changes once it is made. */
import { copyBytes } from '../bytes.ts'
import type { HeadTest, Slice } from '../contract.ts'
import { CHAIN, PAGE_BYTES, PAGE_HEADER_BYTES, Page, type PagePointer } from './page.ts'
import type { PageCache } from './page-cache.ts'
import type { PageSource } from './page-source.ts'

const NEXT_NUMBER = 24
const NEXT_STAMP = 28
const PAYLOAD_BYTES = PAGE_BYTES - PAGE_HEADER_BYTES
/** Reading a longer chain would push too much else out of the cache. */
const MAX_CACHED_BYTES = 16 * PAYLOAD_BYTES

export const CHAIN_POINTER_BYTES = 12

export interface Chain extends PagePointer {
  readonly lengthBytes: number
}

const passingFrame = new Page()

export function readChainPointer(view: DataView, offset: number): Chain {
  return {
    number: view.getInt32(offset, true),
    stamp: view.getInt32(offset + 4, true),
    lengthBytes: view.getUint32(offset + 8, true),
  }
}

export function writeChainPointer(view: DataView, offset: number, chain: Chain): void {
  view.setInt32(offset, chain.number, true)
  view.setInt32(offset + 4, chain.stamp, true)
  view.setUint32(offset + 8, chain.lengthBytes, true)
}

export function writeChain(pages: PageSource, { bytes, start, end }: Slice): Chain {
  let page = pages.allocate(CHAIN)
  const chain = { number: page.number, stamp: page.stamp, lengthBytes: end - start }
  for (let from = start; ; from += PAYLOAD_BYTES) {
    copyBytes(bytes, from, Math.min(end, from + PAYLOAD_BYTES), page.bytes, PAGE_HEADER_BYTES)
    if (from + PAYLOAD_BYTES >= end) return chain
    const next = pages.allocate(CHAIN)
    page.view.setInt32(NEXT_NUMBER, next.number, true)
    page.view.setInt32(NEXT_STAMP, next.stamp, true)
    page = next
  }
}

export function pageCountOf(chain: Chain | undefined): number {
  return Math.ceil((chain?.lengthBytes ?? 0) / PAYLOAD_BYTES)
}

export function nextInChain(page: Page): PagePointer {
  return { number: page.view.getInt32(NEXT_NUMBER, true), stamp: page.view.getInt32(NEXT_STAMP, true) }
}

/** Each page is good only for the length of its visit. */
export function visitChain(cache: PageCache, chain: Chain, visit: (page: Page) => void): void {
  const isCached = chain.lengthBytes <= MAX_CACHED_BYTES
  for (let at: PagePointer = chain; at.number !== 0; ) {
    const page = isCached ? cache.get(at.number, at.stamp) : cache.peek(at.number, at.stamp, passingFrame)
    at = nextInChain(page)
    visit(page)
  }
}

export function readChain(cache: PageCache, chain: Chain, suffices?: HeadTest): Buffer {
  if (suffices !== undefined && chain.lengthBytes > PAYLOAD_BYTES) {
    const head = cache.get(chain.number, chain.stamp).bytes.subarray(PAGE_HEADER_BYTES)
    if (suffices({ bytes: head, start: 0, end: head.length })) return Buffer.from(head)
  }
  const bytes = Buffer.allocUnsafe(chain.lengthBytes)
  let offset = 0
  visitChain(cache, chain, (page) => {
    offset += page.bytes.copy(bytes, offset, PAGE_HEADER_BYTES)
  })
  return bytes
}

export function retireChain(pages: PageSource, chain: Chain): void {
  visitChain(pages.cache, chain, (page) => pages.retire(page))
}

export function pagesOfChain(cache: PageCache, chain: Chain): number[] {
  const numbers: number[] = []
  visitChain(cache, chain, (page) => numbers.push(page.number))
  return numbers
}
