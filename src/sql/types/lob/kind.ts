export type LobKind = 'blob' | 'clob'
