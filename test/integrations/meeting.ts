/** Makes transactions overlap: each caller waits until `count` of them have arrived. Later ones pass at once. */
export function meetingOf(count: number): () => Promise<void> {
  let missing = count
  let open = () => {}
  const opened = new Promise<void>((resolve) => {
    open = resolve
  })
  return () => {
    if (--missing === 0) open()
    return opened
  }
}
