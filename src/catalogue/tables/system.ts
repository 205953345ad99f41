import { CRASH, ROUTINE, type Topic } from '../row.js';

export const SYSTEM: Topic = {
  title: 'Crashes, dumps, memory and programs',
  rows: [
    {
      label: 'KERNEL_PANIC',
      identifiers: ['225E3B63'],
      set: CRASH,
      meaning:
        'The kernel stopped the system on purpose, which cluster software can also ask for. Read the panic string, and keep the dump with snap -ac.',
      sources: ['guideCrashes', 'deadManSwitch'],
    },
    {
      label: 'DOUBLE_PANIC',
      set: CRASH,
      meaning:
        'The kernel panicked while it was handling a panic. Check with sysdumpdev -L whether there is a dump.',
      sources: ['guideCrashes'],
    },
    {
      label: 'KERNEL_ABEND',
      identifiers: ['0975DD6C'],
      set: CRASH,
      meaning: 'The kernel crashed. Keep the dump with snap -ac.',
      sources: ['logstash'],
    },
    {
      label: 'DSI_PROC',
      set: CRASH,
      meaning:
        'The kernel crashed on an access to data. Look for errors of the paging disk just before, and keep the dump with snap -ac.',
      sources: ['guideCrashes'],
    },
    {
      label: 'ISI_PROC',
      set: CRASH,
      meaning:
        'The kernel crashed while it fetched an instruction. Look for errors of the paging disk just before, and keep the dump with snap -ac.',
      sources: ['guideCrashes'],
    },
    {
      label: 'PROGRAM_INT',
      set: CRASH,
      meaning: 'The kernel crashed on a trap, such as a failed assertion. Keep the dump with snap -ac.',
      sources: ['guideCrashes'],
    },
    {
      label: 'CHECKSTOP',
      set: CRASH,
      meaning:
        'The hardware stopped the machine. Call hardware service, and keep the file that the detail names.',
      sources: ['guideCrashes'],
    },
    {
      label: 'MACHINE_CHECK_CHRP',
      set: CRASH,
      meaning:
        'A fault of the memory, a cache or a bus interrupted the system. Run diag, and look at the serviceable events on the HMC.',
      sources: ['guideChrp'],
    },
    {
      label: 'SYS_RESET',
      set: { severity: 'err', family: 'restart' },
      meaning:
        'The system was reset from outside, as from the HMC. Find out who did it, and whether the system had hung.',
      sources: ['guideCrashes'],
    },
    {
      label: 'DUMP_STATS',
      identifiers: ['67145A39'],
      set: { severity: 'err', family: 'restart' },
      meaning:
        'The system wrote a dump, so it crashed or was forced down. Check with sysdumpdev -L that the dump is whole, and keep it with snap -ac.',
      sources: ['guideCrashes', 'deadManSwitch'],
    },
    {
      identifiers: ['F48137AC'],
      set: { severity: 'err', family: 'restart' },
      meaning:
        'A small dump from a crash was saved in the error log. Keep it for IBM, above all if the full dump failed.',
      sources: ['deadManSwitch'],
    },
    {
      identifiers: ['AEA055D0'],
      set: ROUTINE,
      meaning:
        'A part of the kernel saved its state while the system kept running. The errors just before say why.',
      sources: ['ebook'],
    },
    {
      identifiers: ['E87EF1BE'],
      set: { severity: 'warning' },
      meaning:
        'A system dump would not fit the dump device. Compare sysdumpdev -e with the size of the device, and extend it.',
      sources: ['tact'],
    },
    {
      label: 'PGSP_KILL',
      identifiers: ['C5C09FFA'],
      set: { severity: 'crit' },
      meaning:
        'Paging space ran out, and the kernel killed a process. Check lsps -a, find what took the memory with svmon, and restart what was killed.',
      sources: ['guideMisc', 'logstash'],
    },
    {
      identifiers: ['C4C3339D'],
      set: { severity: 'warning' },
      meaning:
        'The system gave up large pages, which it does when memory is short. Check the memory, and the programs that use large pages.',
      sources: ['logstash'],
    },
    {
      identifiers: ['A2205861'],
      set: { severity: 'warning', idle: '1d' },
      meaning:
        'Kernel code kept interrupts off for too long. If it repeats, the detail shows which driver to update.',
      sources: ['deadManSwitch'],
    },
    {
      label: 'CORE_DUMP',
      identifiers: ['A924A5FC', 'C69F5C9B', 'DE0A8DC4'],
      set: { severity: 'err', by: ['decoded.program'] },
      meaning:
        'A signal ended a program. Check that it is running again, and give the core file to whoever maintains it.',
      sources: ['ebook', 'ibmCoreFile'],
    },
    {
      identifiers: ['BC3BE5A3', '1BA7DF4E'],
      set: { severity: 'warning' },
      meaning:
        'The System Resource Controller met an error, most often a subsystem that ended unexpectedly. The detail names it: check it with lssrc.',
      sources: ['ebook', 'ziutus'],
    },
    {
      identifiers: ['3A30359F'],
      set: { severity: 'warning' },
      meaning:
        'init met an error, such as a command that keeps ending and being restarted. Check the line of /etc/inittab that the detail names.',
      sources: ['ebook'],
    },
    {
      label: 'AMQFFST1',
      identifiers: ['813FE820'],
      set: { severity: 'warning' },
      meaning: 'IBM MQ recorded an internal error. Read the FDC file that the detail names.',
      sources: ['contentPack'],
    },
    {
      label: 'LOST_EVENTS',
      set: { severity: 'warning', idle: '1d' },
      meaning:
        'Errors came faster than they could be logged, and some were lost. The detail says which; errdemon -B enlarges the buffer.',
      sources: ['guideMisc', 'contentPack'],
    },
  ],
};
