using PrettyPrompt;
using PrettyPrompt.Completion;
using PrettyPrompt.Consoles;
using PrettyPrompt.Documents;

namespace Perilune.Cli;

/// <summary>What Enter, Tab and Ctrl-D do in the line editor.</summary>
internal sealed class EditingRules(Completion completion) : PromptCallbacks
{
    private static readonly KeyPress NewLine = new(new ConsoleKeyInfo('\n', ConsoleKey.Enter, shift: true, alt: false, control: false));
    private static readonly KeyPress OpenList = new(new ConsoleKeyInfo(' ', ConsoleKey.Spacebar, shift: false, alt: false, control: true));

    private bool _isListOpen;

    protected override IEnumerable<(KeyPressPattern Pattern, KeyPressCallbackAsync Callback)> GetKeyPressCallbacks() =>
    [
        (new KeyPressPattern(ConsoleModifiers.Control, ConsoleKey.D),
            (text, _, _) => Task.FromResult(text.Length == 0 ? new KeyPressCallbackResult("", null) : null)),
    ];

    protected override Task<KeyPress> TransformKeyPressAsync(string text, int caret, KeyPress keyPress,
        CancellationToken cancellationToken) =>
        Task.FromResult(_isListOpen || keyPress.ConsoleKeyInfo.Modifiers != 0 ? keyPress : keyPress.ConsoleKeyInfo.Key switch
        {
            ConsoleKey.Enter when Statements.IsUnfinished(text) => NewLine,
            ConsoleKey.Tab when caret > 0 && (Completion.IsNamePart(text[caret - 1]) || text[caret - 1] is '.' or ':') => OpenList,
            _ => keyPress,
        });

    /// <summary>A list that opened by itself would take the Enter that is meant to run the line.</summary>
    protected override Task<bool> ShouldOpenCompletionWindowAsync(string text, int caret, KeyPress keyPress,
        CancellationToken cancellationToken) =>
        Task.FromResult(false);

    protected override async Task<IReadOnlyList<CompletionItem>> GetCompletionItemsAsync(
        string text, int caret, TextSpan spanToBeReplaced, CancellationToken cancellationToken) =>
        [.. (await completion.NamesAsync(text[..caret])).Select(name => new CompletionItem(name))];

    protected override Task CompletionWindowOpenedAsync(string text, int caret, CancellationToken cancellationToken) =>
        Task.FromResult(_isListOpen = true);

    protected override Task CompletionWindowClosedAsync(string text, int caret, CancellationToken cancellationToken) =>
        Task.FromResult(_isListOpen = false);
}
