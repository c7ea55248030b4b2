import type { Routine } from '../../functions/routine.ts'
import { textType } from '../../types/text.ts'
import { voidType } from '../../types/void.ts'
import type { SessionServices } from '../session-services.ts'
import { lenient, setOf } from './define.ts'

export const NOTIFICATION_FUNCTIONS: readonly Routine<SessionServices>[] = [
  lenient('pg_notify', [textType, textType], voidType, 'volatile', (session, channel, payload) => {
    session.channels.notify(String(channel ?? ''), String(payload ?? ''))
    return ''
  }),
  setOf('pg_listening_channels', [], textType, (session) => session.channels.listening),
]
