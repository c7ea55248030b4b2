/** A postgres:// URL with any number of hosts. No error quotes it, since it may hold a password. */
import { sqlError } from '../context/sql-error.ts'

export interface ServerUrl {
  /** One for each host, as `pg` reads them, without the two parameters below. */
  readonly hosts: readonly URL[]
  readonly options: string | undefined
  readonly timeZone: string | undefined
}

const URL_PARTS = /^([a-z]+:\/\/(?:[^/?#]*@)?)([^/?#]*)(.*)$/is

export function parseServerUrl(url: string): ServerUrl {
  const [, start = '', names = '', rest = ''] = URL_PARTS.exec(url) ?? []
  const hosts = names.split(',').map((name) => {
    const text = start + (name || (start.endsWith('@') ? 'localhost' : '')) + rest
    // An @ further on is part of a password that was not escaped, whose start would be taken for the host.
    if (!URL.canParse(text) || /^[^?]*@|#/.test(rest) || (!start.endsWith('@') && /^\?[^=]*@/.test(rest))) {
      throw sqlError('invalid_parameter_value', 'the postgres:// URL is not valid', {
        hint: 'Write postgres://user:password@host:port/database, with encodeURIComponent() on the password.',
      })
    }
    return new URL(text)
  })
  const parameters = [...(hosts[0]?.searchParams ?? [])]
  const options = parameters.filter(([name]) => name === 'options').map(([, value]) => value)
  const isTimeZone = ([name]: readonly string[]): boolean => name?.toLowerCase() === 'timezone'
  for (const host of hosts) {
    host.username = withPercentsEscaped(host.username)
    host.password = withPercentsEscaped(host.password)
    host.pathname = withPercentsEscaped(host.pathname)
    host.search = String(new URLSearchParams(parameters.filter((each) => each[0] !== 'options' && !isTimeZone(each))))
  }
  return {
    hosts,
    options: options.length > 0 ? options.join(' ') : undefined,
    timeZone: parameters.findLast(isTimeZone)?.[1],
  }
}

/** A % stands for itself unless it starts an escape that spells a character. */
function withPercentsEscaped(part: string): string {
  return part.replace(/%[0-7][\da-f]|(?:%[89a-f][\da-f])+|%/gi, (escapes) => {
    try {
      decodeURIComponent(escapes)
      return escapes
    } catch {
      return escapes.replaceAll('%', '%25')
    }
  })
}
