/** Finds the line of the application that made a call, for messages. */

const STACK_DEPTH = 60
const FRAME = /^\s*at (?:async )?(?:(.*?) \()?(?:file:\/\/)?(.*?):(\d+):\d+\)?$/

interface Frame {
  readonly name: string
  readonly file: string
  readonly line: string
}

export class CallSite {
  readonly #holder: { stack?: string } = {}

  /** Notes the stack as it is now. Reading it is put off, since most are never read. */
  constructor() {
    const { stackTraceLimit } = Error
    Error.stackTraceLimit = STACK_DEPTH
    Error.captureStackTrace(this.#holder)
    Error.stackTraceLimit = stackTraceLimit
  }

  /** As in "spawn() at app.js:7". Without `call`, it is the function of Node's that the application called. */
  describe(call?: string): string {
    const frames = framesOf(this.#holder.stack)
    // The newest frame is this constructor's, and so shows where Furlong's files are, built or not.
    const ownRoot = frames[0]?.file.replace(/(sim[\\/]ambient[\\/])?[^\\/]*$/, '') ?? ''
    const isForeign = ({ file }: Frame): boolean => !file.startsWith('node:') && !file.startsWith(ownRoot)
    const index = frames.findIndex(isForeign)
    const caller = frames[index] ?? frames.findLast(({ file }) => !file.startsWith('node:'))
    const author = frames.find((frame) => isForeign(frame) && !frame.file.includes('node_modules'))
    const called = call ?? frames.slice(0, index).findLast(({ file, name }) => file.startsWith('node:') && name)?.name
    const what = called === undefined ? 'the call' : `${called.replace(/^(Object|Module)\.| \[as .*/g, '')}()`
    if (caller === undefined) return what
    const origin = author === undefined || author === caller ? '' : `, for ${author.file}:${author.line}`
    return `${what} at ${caller.file}:${caller.line}${origin}`
  }
}

function framesOf(stack: string | undefined): Frame[] {
  return (stack ?? '').split('\n').flatMap((text) => {
    const [, name = '', file, line = ''] = FRAME.exec(text) ?? []
    return file === undefined ? [] : [{ name, file, line }]
  })
}
